package dev.renga.fdt.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.driver.Driver;
import dev.renga.fdt.FdtNode;
import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DmaArena;
import dev.renga.hardware.DmaSpace;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.Machine;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.roster.Rule;
import dev.renga.testkit.Rig;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class FdtDriverTest {
  private static final String BOARD =
      """
      / { #address-cells = <1>; #size-cells = <1>;
        soc { #address-cells = <1>; #size-cells = <1>; ranges = <0 0x1000 0x100>;
          z@20 { compatible = "acme,dev"; reg = <0x20 8>; reg-names = "control"; };
          a@10 { compatible = "acme,dev"; reg = <0x10 8>; status = "disabled"; };
        };
        chosen {};
      };
      """;

  @AutoClose private final Rig rig = Rig.start();
  private final List<String> probes = new CopyOnWriteArrayList<>();

  private record TestMachine(byte[] deviceTree, Optional<Hardware> hardware) implements Machine {}

  /** Every register reads as its own address. */
  private static final class Mirror implements Machine.Hardware, AddressSpace {
    @Override
    public AddressSpace addressSpace() {
      return this;
    }

    @Override
    public DmaSpace dma() {
      return new DmaArena(ByteBuffer.allocateDirect(64), 0x8000);
    }

    @Override
    public InterruptController cpuInterrupts() {
      throw new UnsupportedOperationException();
    }

    @Override
    public long read(long address, int width) {
      return address;
    }

    @Override
    public void write(long address, int width, long value) {
      throw new UnsupportedOperationException();
    }
  }

  private void boot(byte[] blob, Optional<Machine.Hardware> hardware) throws Exception {
    Driver probe =
        context ->
            probes.add(
                "%s %x %x"
                    .formatted(
                        context.bus(FdtNode.class).path(),
                        context.registers("control").read32(4),
                        context.dma(8, 8).address()));
    rig.add(Rule.forDriver("probe").where("compatible", "acme,dev"), probe);
    rig.add(Rule.forDriver("fdt").where("bus", "root"), new FdtDriver());
    rig.settle();
    assertThat(rig.node("/fdt").state()).isEqualTo(NodeState.WAITING);
    Driver machine = context -> context.offer(Machine.class, new TestMachine(blob, hardware));
    rig.add(Rule.forDriver("machine").where("bus", "root"), machine);
    rig.settle();
  }

  @Test
  void registersTheTreeInBlobOrderOnceThereIsMachine() throws Exception {
    boot(Boards.compile(BOARD), Optional.of(new Mirror()));
    assertThat(rig.manager().nodes().stream().map(NodeInfo::path))
        .containsSubsequence(
            "/fdt/board",
            "/fdt/board/soc",
            "/fdt/board/soc/z@20",
            "/fdt/board/soc/a@10",
            "/fdt/board/chosen");
  }

  @Test
  void onlyEnabledNodesAreProbedAndTheyReachTheHardware() throws Exception {
    boot(Boards.compile(BOARD), Optional.of(new Mirror()));
    assertThat(probes).containsExactly("/soc/z@20 1024 8000");
    assertThat(rig.node("a@10").state()).isEqualTo(NodeState.DISABLED);
    assertThat(rig.node("a@10").reason()).hasValue("status is \"disabled\"");
  }

  @Test
  void boardWithoutHardwareListsCandidatesAndProbesNothing() throws Exception {
    boot(Boards.compile(BOARD), Optional.empty());
    assertThat(probes).isEmpty();
    assertThat(rig.node("z@20").state()).isEqualTo(NodeState.DESCRIBED);
    assertThat(rig.node("z@20").candidates()).hasSize(1);
  }

  @Test
  void damagedBlobFailsTheBusAndRegistersNothing() throws Exception {
    boot(Arrays.copyOf(Boards.compile(BOARD), 100), Optional.empty());
    assertThat(rig.node("/fdt").state()).isEqualTo(NodeState.FAILED);
    assertThat(rig.node("/fdt").reason().orElseThrow()).contains("damaged at offset 0x4");
    assertThat(rig.manager().node("/fdt/board")).isEmpty();
  }
}
