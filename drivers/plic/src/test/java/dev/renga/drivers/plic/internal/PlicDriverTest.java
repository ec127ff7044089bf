package dev.renga.drivers.plic.internal;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.renga.driver.Driver;
import dev.renga.drivers.riscvintc.internal.RiscvIntcDriver;
import dev.renga.fdt.internal.FdtDriver;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.InterruptLine;
import dev.renga.hardware.Machine;
import dev.renga.manager.NodeState;
import dev.renga.roster.Rule;
import dev.renga.testkit.OutsideProgram;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

@ParameterizedClass
@EnumSource(FakePlic.Kind.class)
class PlicDriverTest {
  private static final String PLIC = "/fdt/board/plic";
  static final String BOARD =
      """
      /dts-v1/;
      / { #address-cells = <1>; #size-cells = <1>;
        cpus {
          cpu@0 { boot: intc { compatible = "riscv,cpu-intc"; interrupt-controller; #interrupt-cells = <1>; }; };
          cpu@1 { other: intc { compatible = "riscv,cpu-intc"; interrupt-controller; #interrupt-cells = <1>; }; };
        };
        plic: plic { compatible = "riscv,plic0"; reg = <0 0x400000>; riscv,ndev = <40>;
          interrupt-controller; #interrupt-cells = <1>;
          interrupts-extended = <&other 11 &other 9 &boot 0xffffffff &boot 9>;
        };
      };
      &plic { %s };
      """;

  @AutoClose private final Rig rig = Rig.start();
  private final FakePlic hardware;
  @TempDir private Path folder;
  private volatile InterruptController plic;

  record TestMachine(byte[] deviceTree, Optional<Hardware> hardware) implements Machine {}

  /** A connected line, and the calls that it has had. */
  private final class Consumer {
    final Semaphore calls = new Semaphore(0);
    final InterruptLine line;

    Consumer(long source) throws IOException {
      line = plic.connect(List.of(source), calls::release);
    }

    Consumer unmask() throws IOException {
      line.unmask();
      return this;
    }

    void expectCall() throws InterruptedException {
      assertThat(calls.tryAcquire(30, SECONDS)).as("the line fired").isTrue();
    }

    void expectSilence() throws InterruptedException {
      hardware.awaitQuiet();
      assertThat(calls.availablePermits()).as("calls").isZero();
    }
  }

  PlicDriverTest(FakePlic.Kind kind) {
    hardware = new FakePlic(kind);
  }

  private void boot(String overrides) throws Exception {
    Path source = Files.writeString(folder.resolve("board.dts"), BOARD.formatted(overrides));
    Path blob = folder.resolve("board.dtb");
    OutsideProgram.require("dtc", "device-tree-compiler")
        .run("-o", blob.toString(), source.toString());
    Machine machine = new TestMachine(Files.readAllBytes(blob), Optional.of(hardware));
    onRoot("machine", context -> context.offer(Machine.class, machine));
    onRoot("fdt", new FdtDriver());
    onRoot("user", context -> plic = context.require(PLIC, InterruptController.class));
    rig.add(Rule.forDriver("intc").where("compatible", "riscv,cpu-intc"), new RiscvIntcDriver());
    rig.add(Rule.forDriver("plic").where("compatible", "riscv,plic0"), new PlicDriver());
    rig.settle();
  }

  private void onRoot(String name, Driver driver) {
    rig.add(Rule.forDriver(name).where("bus", "root"), driver);
  }

  private void replacePlic() throws Exception {
    rig.manager().restart(PLIC);
    rig.settle();
  }

  private Consumer fired(int source) throws Exception {
    Consumer consumer = new Consumer(source).unmask();
    hardware.set(source, true);
    consumer.expectCall();
    return consumer;
  }

  @Test
  void onlyTheBootHartsControllerIsDriven() throws Exception {
    boot("");
    assertThat(rig.node("cpu@1/intc").state()).isEqualTo(NodeState.DECLINED);
    assertThat(rig.node(PLIC).suppliers()).containsExactly("/fdt/board/cpus/cpu@0/intc");
  }

  @Test
  void lineStartsMaskedAndFiresOnUnmaskIfAsserted() throws Exception {
    boot("");
    Consumer consumer = new Consumer(FakePlic.SOURCES);
    hardware.set(FakePlic.SOURCES, true);
    consumer.expectSilence();
    consumer.unmask().expectCall();
    hardware.set(FakePlic.SOURCES, false);
    consumer.unmask().expectSilence();
  }

  @Test
  void raiseBetweenClaimAndCompleteFiresAfterUnmask() throws Exception {
    boot("");
    Consumer consumer = fired(3);
    hardware.set(3, false);
    hardware.set(3, true);
    consumer.expectSilence();
    consumer.unmask().expectCall();
  }

  @Test
  void slowConsumerHoldsUpNoOtherLine() throws Exception {
    boot("");
    Consumer slow = fired(1);
    fired(2);
    fired(33);
    slow.expectSilence();
  }

  @Test
  void successorGetsTheInterruptThatWasClaimedButNotServed() throws Exception {
    boot("");
    fired(3).line.close();
    assertThat(hardware.isClean()).isTrue();
    new Consumer(3).line.close();
    new Consumer(3).unmask().expectCall();
  }

  @Test
  void successorOfServedLineIsNotCalledWithoutCause() throws Exception {
    boot("");
    Consumer first = fired(3);
    hardware.set(3, false);
    first.unmask().line.close();
    Consumer second = new Consumer(3).unmask();
    first.line.close();
    first.unmask();
    second.expectSilence();
    hardware.set(3, true);
    second.expectCall();
    first.expectSilence();
  }

  @Test
  void unservedInterruptOutlivesTheDriver() throws Exception {
    boot("");
    fired(3);
    InterruptController old = plic;
    replacePlic();
    assertThat(hardware.isClean()).isTrue();
    assertThatIOException().isThrownBy(() -> old.connect(List.of(3L), () -> {}));
    new Consumer(3).unmask().expectCall();
  }

  @Test
  void recoversSourceThatAnEarlierDriverLeftClaimed() throws Exception {
    hardware.leaveClaimed(3);
    boot("");
    Consumer consumer = new Consumer(3).unmask();
    consumer.expectCall();
    hardware.set(3, false);
    drain(consumer);
    hardware.set(3, true);
    consumer.expectCall();
  }

  /** Serves the calls that have no cause any more: one that is owed and one that is latched. */
  private void drain(Consumer consumer) throws Exception {
    for (int spare = 0; spare < 2; spare++) {
      hardware.awaitQuiet();
      consumer.calls.drainPermits();
      consumer.unmask();
    }
    consumer.calls.drainPermits();
    consumer.unmask().expectSilence();
  }

  @Test
  void sharedSourceTellsAllAndStaysMaskedUntilTheLastIsDone() throws Exception {
    boot("");
    Consumer first = new Consumer(3);
    Consumer second = new Consumer(3);
    first.unmask();
    second.unmask();
    assertThat(first.line.isShared()).isTrue();
    hardware.set(3, true);
    first.expectCall();
    second.expectCall();

    hardware.set(3, true);
    first.unmask().expectSilence();
    second.line.close();
    first.expectCall();
    assertThat(first.line.isShared()).isFalse();
  }

  @Test
  void sharerThatWasMaskedDuringTheClaimIsToldLater() throws Exception {
    boot("");
    Consumer late = new Consumer(3);
    fired(3);
    late.expectSilence();
    late.unmask().expectCall();
  }

  @Test
  void falseClaimsAreReportedAndHarmNoLine() throws Exception {
    boot("");
    Consumer masked = new Consumer(7);
    for (long id : new long[] {0xffffffffL, FakePlic.SOURCES + 1, 6, 7}) {
      hardware.answerClaimWith(id);
    }
    masked.expectSilence();
    fired(3);
    rig.settle();
    assertThat(rig.node(PLIC).state()).isEqualTo(NodeState.ATTACHED);
    assertThat(rig.node(PLIC).reason().orElseThrow()).contains("source 4294967295");
  }

  @Test
  void sourcesThatDoNotExistAreRefused() throws Exception {
    boot("");
    for (long source : new long[] {0, FakePlic.SOURCES + 1, (1L << 32) + 1}) {
      assertThatIOException()
          .isThrownBy(() -> new Consumer(source))
          .withMessageContaining("1 to 40");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          /delete-property/ riscv,ndev;              | must be 1 to 1023
          riscv,ndev = <1024>;                       | must be 1 to 1023
          reg = <0 0x203004>;                        | ends before context 3
          interrupts-extended = <&boot 11 &other 9>; | supervisor external interrupt
          """)
  void unusableDescriptionFailsWithItsCause(String overrides, String cause) throws Exception {
    boot(overrides);
    assertThat(rig.node(PLIC).state()).isEqualTo(NodeState.FAILED);
    assertThat(rig.node(PLIC).reason().orElseThrow()).contains(cause);
  }

  @Test
  void assertedDeviceIsHeardAfterAnyHistoryOfReplacements() throws Exception {
    boot("");
    Random random = new Random(1);
    Consumer consumer = new Consumer(3).unmask();
    for (int round = 0; round < 200; round++) {
      hardware.set(3, true);
      for (int replacements = random.nextInt(3); replacements > 0; replacements--) {
        if (random.nextBoolean()) {
          hardware.awaitQuiet();
        }
        if (random.nextInt(4) == 0) {
          replacePlic();
        }
        consumer.line.close();
        consumer = new Consumer(3).unmask();
      }
      consumer.expectCall();
      hardware.set(3, false);
      drain(consumer);
    }
  }
}
