package dev.renga.virtio.pci;

import static dev.renga.virtio.pci.Card.COMMON;
import static dev.renga.virtio.pci.Card.ISR;
import static dev.renga.virtio.pci.Card.NOTIFY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.renga.manager.NodeState;
import dev.renga.roster.Rule;
import dev.renga.testkit.Conformance;
import dev.renga.testkit.DriverRig;
import dev.renga.testkit.Rig;
import dev.renga.virtio.VirtioDevice;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** What QEMU's devices never do. The integration tests drive those. */
class PciDriverTest {
  private final Rig rig = Rig.start();
  private final Card card = new Card();

  private void boot() {
    rig.limit(Duration.ofSeconds(10), 0);
    card.plug(rig, Rule.forDriver("virtio-pci"), new PciDriver());
    rig.settle();
  }

  @AfterEach
  void shutDown() {
    rig.close();
  }

  @ParameterizedTest
  @CsvSource({"0x1044, entropy", "0x1001, block"})
  void theTypeComesFromAModernIdOrFromTheSubsystemOfATransitionalOne(int id, String name) {
    card.deviceId = id;
    boot();
    assertThat(rig.node("card/" + name).attributes().text("transport")).hasValue("pci");
  }

  @Test
  void aDeviceWithOnlyTheLegacyInterfaceIsDeclined() {
    card.offsets.clear();
    boot();
    assertThat(rig.node("card").state()).isEqualTo(NodeState.DECLINED);
    assertThat(rig.node("card").reason().orElseThrow()).contains("only the legacy interface");
  }

  @Test
  void reservedCapabilitiesAndLaterDuplicatesArePassedOver() {
    card.capability(0xa0, 1, 0x10000, 56);
    card.capability(0xc0, 77, 0x10000, 56);
    card.capability(0xe0, 4, 0x10000, 56);
    card.config.put(0xe4, (byte) 6);
    boot();
    assertThat(rig.node("card").state()).isEqualTo(NodeState.ATTACHED);
  }

  private static Arguments fault(String reason, Consumer<Card> damage) {
    return arguments(reason, damage);
  }

  static Stream<Arguments> faults() {
    return Stream.of(
        fault("registers read as all ones", Card::vanish),
        fault("interrupt status structure is missing", c -> c.config.put(ISR + 3, (byte) 0)),
        fault("reaches past the end of BAR 4", c -> c.config.putInt(COMMON + 8, -4)),
        fault("common structure is too short", c -> c.config.putInt(COMMON + 12, 52)),
        fault("misaligned: 56 bytes at 2", c -> c.config.putInt(COMMON + 8, 2)),
        fault("capability that is cut short", c -> c.config.put(NOTIFY + 2, (byte) 16)),
        fault("no register window named 'bar1'", c -> c.config.put(ISR + 4, (byte) 1)),
        fault("interrupt status never clears", c -> c.stuck = true),
        fault("queue 0 has no doorbell within", c -> c.bar.putShort(30, (short) 2)),
        fault("queue 0 is still in use", c -> c.bar.putShort(28, (short) 1)),
        fault("configuration ends before byte 0", c -> {}));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("faults")
  void aDeviceThatLiesFailsWithTheReason(String reason, Consumer<Card> damage) {
    damage.accept(card);
    if (!card.stuck) {
      rig.add(
          Rule.forDriver("user").where("bus", "virtio"),
          context -> {
            VirtioDevice device = VirtioDevice.open(context, 0);
            device.queue(0, 1, 1);
            device.readConfig(0, 4);
          });
    }
    boot();
    DriverRig.await(
        reason,
        () -> rig.manager().nodes().stream().anyMatch(n -> n.reason().orElse("").contains(reason)));
  }

  @Test
  void aFloodOfInterruptsWithNoWriteBetweenThemIsNoStorm() {
    card.backlog = 5000;
    boot();
    DriverRig.await(
        "the flood to end", () -> card.backlog == 0 || rig.node("card").reason().isPresent());
    assertThat(rig.node("card").reason()).isEmpty();
  }

  @TestFactory
  Stream<DynamicTest> conforms() {
    return Conformance.of(new PciDriver(), Card::new).tests();
  }
}
