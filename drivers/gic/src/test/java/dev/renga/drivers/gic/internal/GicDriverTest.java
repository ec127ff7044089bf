package dev.renga.drivers.gic.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.driver.Driver;
import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DmaArena;
import dev.renga.hardware.DmaSpace;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.Machine;
import dev.renga.machine.support.CpuLines;
import dev.renga.node.Attributes;
import dev.renga.node.MemoryWindow;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Rule;
import dev.renga.testkit.Conformance;
import dev.renga.testkit.DriverRig;
import dev.renga.testkit.FakeHardware;
import dev.renga.testkit.Rig;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

class GicDriverTest {
  /** A machine whose GIC keeps what is written, and never has an interrupt to report. */
  private static final class Board
      implements FakeHardware, Machine, Machine.Hardware, AddressSpace {
    final Map<Long, Long> registers = new ConcurrentHashMap<>(Map.of(0x100cL, 1023L));
    final CpuLines cpu = new CpuLines();

    @Override
    public NodeHandle plug(Rig rig, Rule rule, Driver driver) {
      rig.add(Rule.forDriver("board").where("bus", "root"), c -> c.offer(Machine.class, this));
      NodeSpec.Builder gic = NodeSpec.builder("gic", Attributes.ofBus("fdt"));
      gic.memory(new MemoryWindow("", 0, 0x1000)).memory(new MemoryWindow("", 0x1000, 0x1000));
      return FakeHardware.node(gic.offer(AddressSpace.class, this).build()).plug(rig, rule, driver);
    }

    @Override
    public boolean isRunning() {
      return read(0, 4) != 0 || read(0x1000, 4) != 0;
    }

    @Override
    public long read(long address, int width) {
      return registers.getOrDefault(address, 0L);
    }

    @Override
    public void write(long address, int width, long value) {
      registers.put(address, value);
    }

    @Override
    public byte[] deviceTree() {
      return new byte[0];
    }

    @Override
    public Optional<Hardware> hardware() {
      return Optional.of(this);
    }

    @Override
    public AddressSpace addressSpace() {
      return this;
    }

    @Override
    public DmaSpace dma() {
      return new DmaArena(ByteBuffer.allocateDirect(4096), 0);
    }

    @Override
    public InterruptController cpuInterrupts() {
      return cpu;
    }
  }

  @TestFactory
  Stream<DynamicTest> conforms() {
    return Conformance.of(new GicDriver(), Board::new).tests();
  }

  @Test
  void aGicThatReadsAsAllOnesFails() {
    Board board = new Board();
    board.write(4, 4, 0xffff_ffffL);
    try (DriverRig rig = DriverRig.start(board, new GicDriver())) {
      assertThat(rig.awaitFailure()).isEqualTo("the GIC reads as all ones");
    }
  }

  @Test
  void aLineToTheCpuThatNeverFallsFailsTheGic() {
    Board board = new Board();
    try (DriverRig rig = DriverRig.start(board, new GicDriver())) {
      board.cpu.set(0, true);
      assertThat(rig.awaitFailure()).contains("with nothing to report");
    }
  }
}
