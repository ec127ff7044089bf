package dev.renga.drivers.plic.internal;

import dev.renga.devfs.CharDevice;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.drivers.riscvintc.internal.RiscvIntcDriver;
import dev.renga.fdt.internal.FdtDriver;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.InterruptLine;
import dev.renga.hardware.Machine;
import dev.renga.node.Attributes;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Rule;
import dev.renga.testkit.Conformance;
import dev.renga.testkit.FakeHardware;
import dev.renga.testkit.OutsideProgram;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicContainer;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

class PlicConformanceTest {
  private static final int SOURCE = 3;
  private static byte[] blob;

  @BeforeAll
  static void compile(@TempDir Path folder) throws Exception {
    Path source =
        Files.writeString(folder.resolve("board.dts"), PlicDriverTest.BOARD.formatted(""));
    Path output = folder.resolve("board.dtb");
    OutsideProgram.require("dtc", "device-tree-compiler")
        .run("-o", output.toString(), source.toString());
    blob = Files.readAllBytes(output);
  }

  /** The whole way of an interrupt, with one of its drivers under test. */
  private static final class Board implements FakeHardware {
    private final FakePlic plic = new FakePlic(FakePlic.Kind.SPECIFICATION);
    private final Class<?> tested;

    Board(Class<?> tested) {
      this.tested = tested;
    }

    @Override
    public NodeHandle plug(Rig rig, Rule rule, Driver driver) {
      Machine machine = new PlicDriverTest.TestMachine(blob, Optional.of(plic));
      rig.add(
          Rule.forDriver("machine").where("bus", "root"),
          context -> context.offer(Machine.class, machine));
      rig.add(Rule.forDriver("user").where("bus", "root"), this::attachUser);
      Map.of(
              "/fdt",
              new FdtDriver(),
              "/fdt/board/cpus/cpu@0/intc",
              new RiscvIntcDriver(),
              "/fdt/board/plic",
              new PlicDriver())
          .forEach(
              (path, own) -> {
                boolean isTested = tested.isInstance(own);
                rig.add(
                    (isTested ? rule : Rule.forDriver("other")).where("path", path),
                    isTested ? driver : own);
              });
      return rig.manager().register(NodeSpec.builder("fdt", Attributes.ofBus("test")).build());
    }

    /** Publishes a device of which each read waits for one interrupt. */
    private void attachUser(DriverContext context) throws IOException {
      Semaphore fired = new Semaphore(0);
      InterruptLine line =
          context.own(
              context
                  .require("/fdt/board/plic", InterruptController.class)
                  .connect(List.of((long) SOURCE), fired::release));
      context.onAbort(fired::release);
      context.publish(
          "interrupts",
          new CharDevice() {
            @Override
            public int read(ByteBuffer into) throws IOException {
              plic.set(SOURCE, true);
              line.unmask();
              fired.acquireUninterruptibly();
              plic.set(SOURCE, false);
              return -1;
            }
          });
    }

    @Override
    public boolean isRunning() {
      return !plic.isClean();
    }
  }

  @TestFactory
  Stream<DynamicContainer> eachDriverOnTheWayOfAnInterruptConforms() {
    return Stream.of(new FdtDriver(), new RiscvIntcDriver(), new PlicDriver())
        .map(
            driver ->
                DynamicContainer.dynamicContainer(
                    driver.getClass().getSimpleName(),
                    Conformance.of(driver, () -> new Board(driver.getClass())).tests()));
  }
}
