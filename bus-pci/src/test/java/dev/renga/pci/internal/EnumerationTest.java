package dev.renga.pci.internal;

import static dev.renga.pci.internal.Chip.IO;
import static dev.renga.pci.internal.Chip.MEMORY;
import static dev.renga.pci.internal.Chip.PREFETCH;
import static dev.renga.pci.internal.Chip.WIDE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.pci.PciFunction;
import dev.renga.testkit.Conformance;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class EnumerationTest {
  private final Bench bench = new Bench();
  private final List<Chip> chips = new ArrayList<>();

  @AfterEach
  void shutDown() {
    bench.close();
  }

  static IntStream seeds() {
    return IntStream.range(0, 40);
  }

  /** Fills a bus with bridges of all abilities, and devices with memory BARs up to 2^largest. */
  private void populate(Chip bus, Random random, int depth, boolean link, int largest) {
    for (int device : random.ints(0, link ? 1 : 31).distinct().limit(link ? 1 : 3).toArray()) {
      for (int function : random.nextInt(3) == 0 ? new int[] {0, 5} : new int[] {0}) {
        int serial = chips.size() + 1;
        int kind = depth < 4 && chips.size() < 12 ? random.nextInt(4) : 3;
        Chip chip =
            kind == 0 ? Chip.port(serial) : kind == 1 ? Chip.bridge(serial) : new Chip(serial);
        chips.add(chip);
        bus.with(device, function, chip);
        if (kind > 1) {
          chip.bar(0, MEMORY, 16L << random.nextInt(largest - 4));
          chip.bar(1, IO, 4L << random.nextInt(7));
          chip.bar(2, WIDE | PREFETCH, 16L << random.nextInt(largest - 4));
          chip.bar(4, random.nextBoolean() ? WIDE : PREFETCH, 16L << random.nextInt(12));
          continue;
        }
        chip.bar(0, MEMORY, 4096).config.putInt(0x18, random.nextInt(1 << 24));
        if (random.nextInt(4) == 0) {
          chip.config.putInt(0x24, 0);
          chip.writable.putInt(0x24, random.nextBoolean() ? 0 : 0xfff0fff0).putLong(0x28, 0);
        }
        if (random.nextInt(4) > 0) {
          populate(chip, random, depth + 1, kind == 0, largest);
        }
      }
    }
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void everyBarOfATopologyThatFitsAnswersAloneAndStaysPutOnARestart(int seed) {
    bench.plane.buses = seed % 2 == 0 ? List.of(0L, 255L) : List.of(16L, 31L);
    populate(bench.root(), new Random(seed * 7919L), 0, false, 21);
    bench.boot();
    chips.forEach(bench::assertReachable);

    List<?> before = chips.stream().map(chip -> bench.node(chip).memory()).toList();
    bench.restart("/host");
    assertThat(chips.stream().map(chip -> bench.node(chip).memory()).toList()).isEqualTo(before);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void inATopologyThatIsTooLargeOnlyDevicesFailAndAllOthersWork(int seed) {
    populate(bench.root(), new Random(seed * 104729L), 0, false, 32);
    chips.add(new Chip(999).bar(0, MEMORY, 1L << 29));
    bench.root().with(31, 0, chips.get(chips.size() - 1));
    bench.boot();
    assertThat(bench.failed()).isNotEmpty();
    for (Chip chip : chips) {
      NodeInfo node = bench.node(chip);
      if (node.state() == NodeState.FAILED) {
        assertThat(node.reason().orElseThrow()).matches("BAR . of .* does not fit in the .*");
        assertThat(chip.sizes.values()).anyMatch(size -> size > 1 << 20);
        assertThat(chip.get(4, 2) & 7).as("what it decodes").isZero();
      } else {
        bench.assertReachable(chip);
      }
    }
  }

  private static Arguments fault(String reason, Consumer<Chip> damage) {
    return arguments(reason, damage);
  }

  static Stream<Arguments> faults() {
    return Stream.of(
        fault("it has an id, but otherwise reads as all ones", chip -> chip.onesFrom = 4),
        fault("BAR 0 reads as all ones", chip -> chip.onesFrom = 0x10),
        fault(
            "its capability list reads as all ones at 0x50",
            chip -> chip.capability(0x50, 0xff, 0xff)),
        fault(
            "its capability list has a loop: it comes back to 0x50",
            chip -> chip.capability(0x50, 9, 0x60).capability(0x60, 9, 0x50)),
        fault(
            "its capability list points into the registers before it, at 0x10",
            chip -> chip.capability(0x50, 9, 0x10)),
        fault(
            "its extended capability list has a loop: it comes back to 0x100",
            chip -> chip.capability(0x50, 0x10, 0).config.putInt(0x100, 0x1001_0001)),
        fault(
            "BAR 1 of 512 MiB does not fit in the 32-bit memory that is left for its bus",
            chip -> chip.bar(1, MEMORY, 1L << 29)),
        fault(
            "BAR 2 of 1 TiB does not fit in the prefetchable memory that is left for its bus",
            chip -> chip.bar(2, WIDE | PREFETCH, 1L << 40)),
        fault(
            "BAR 2 of 2 EiB does not fit in the 32-bit memory that is left for its bus",
            chip -> chip.bar(2, WIDE, 1L << 61).bar(4, WIDE, 1L << 61)),
        fault("BAR 2 does not fit: it is over 2 EiB", chip -> chip.bar(2, WIDE, 1L << 63)),
        fault("BAR 5 has 64 bits, but is the last", chip -> chip.bar(5, WIDE, 4096)),
        fault(
            "BAR 0 of 4 KiB does not take the address 0x40001000",
            chip -> chip.writable.putInt(0x10, 0xff000)),
        fault("its header has type 2, not 0 or 1", chip -> chip.config.put(0x0e, (byte) 2)),
        fault("it has not finished its reset", chip -> chip.config.putShort(0, (short) 1)));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("faults")
  void aBadFunctionFailsAloneWithTheReason(String reason, Consumer<Chip> damage) {
    Chip before = new Chip(1).bar(0, MEMORY, 4096).bar(2, WIDE | PREFETCH, 1 << 14);
    Chip bad = new Chip(2).bar(0, MEMORY, 4096);
    Chip after = new Chip(3).bar(0, MEMORY, 4096);
    damage.accept(bad);
    bench.root().with(1, 0, Chip.bridge(4).with(0, 0, before).with(1, 0, bad).with(2, 0, after));
    bench.boot();

    assertThat(bench.failed()).extracting(NodeInfo::path).containsExactly(bench.node(bad).path());
    assertThat(bench.node(bad).reason()).hasValue(reason);
    bench.assertReachable(before);
    bench.assertReachable(after);
  }

  @Test
  void aPrefetchableBarGoesHighIfItCanAndElseLow() {
    Chip huge = new Chip(1).bar(0, WIDE | PREFETCH, 16L << 30);
    Chip small = new Chip(2).bar(0, WIDE | PREFETCH, 1 << 20);
    bench.root().with(0, 0, huge);
    bench.boot();
    assertThat(bench.node(huge).memory().get(0).address()).isEqualTo(4L << 32);

    bench.root().with(1, 0, small);
    bench.restart("/host");
    bench.assertReachable(huge);
    bench.assertReachable(small);
    assertThat(bench.node(small).memory().get(0).address()).isGreaterThan(Backplane.MEMORY_SHIFT);
  }

  @Test
  void theBridgeThatGetsNoBusNumberFailsAlone() {
    Chip reached = new Chip(1).bar(0, MEMORY, 4096);
    Chip third = Chip.bridge(4).with(0, 0, new Chip(5));
    bench.plane.buses = List.of(0L, 2L);
    bench.root().with(0, 0, Chip.port(2)).with(1, 0, Chip.port(3).with(0, 0, reached));
    bench.root().with(2, 0, third);
    bench.boot();
    bench.assertReachable(reached);
    assertThat(bench.failed()).hasSize(1);
    assertThat(bench.node(third).reason()).hasValue("no bus number is left for it: the last is 2");
  }

  @Test
  void anIoBarBehindABridgeWithNoIoWindowFails() {
    Chip device = new Chip(1).bar(0, IO, 32);
    Chip bridge = Chip.bridge(2).with(0, 0, device);
    bridge.writable.putShort(0x1c, (short) 0);
    bench.root().with(0, 0, bridge);
    bench.boot();
    assertThat(bench.node(device).reason())
        .hasValue("BAR 0 of 32 bytes does not fit: its bus has no I/O space");
  }

  @Test
  void onlyAMultiFunctionDeviceIsAskedForMoreFunctionsAndALinkForOneDevice() {
    Chip port = Chip.port(1).with(0, 0, new Chip(2)).with(1, 0, new Chip(3));
    bench.root().with(0, 0, port).behind.put(1, new Chip(4));
    bench.boot();
    assertThat(bench.rig.manager().nodes())
        .extracting(NodeInfo::path)
        .filteredOn(path -> path.startsWith("/host/"))
        .containsExactly("/host/bridge@00.0", "/host/bridge@00.0/storage@00.0");
  }

  @Test
  void aDriverSeesTheIdsAndCapabilitiesAndMastersTheBusUntilItIsDetached() throws Exception {
    Chip chip = new Chip(7).capability(0x50, 9, 0x70).capability(0x70, 0x10, 0x60);
    chip.capability(0x60, 9, 0).config.putInt(0x100, 0x1400_0001).putInt(0x140, 0x0000_000b);
    chip.writable.putInt(0x64, -1);
    AtomicReference<PciFunction> held = new AtomicReference<>();
    bench.root().with(0x1a, 0, chip);
    bench.drive(
        chip,
        context -> {
          held.set(context.bus(PciFunction.class));
          held.get().enableDma(context);
        });
    bench.boot();

    assertThat(
            Stream.of(
                    "vendor-id device-id subsystem-vendor-id subsystem-id class subclass prog-if revision"
                        .split(" "))
                .map(name -> bench.node(chip).attributes().integer(name).orElseThrow()))
        .containsExactly(0x1234L, 7L, 0x9abcL, 0x5678L, 1L, 8L, 2L, 3L);
    assertThat(bench.node(chip).attributes().text("pci.address")).hasValue("00:1a.0");
    PciFunction function = held.get();
    assertThat(function.capabilities(9)).containsExactly(0x50, 0x60);
    assertThat(function.extendedCapabilities(0xb)).containsExactly(0x140);
    function.writeConfig(0x66, 2, -2);
    assertThat(function.readConfig(0x64, 4)).isEqualTo(0xfffe_0000);
    assertThatIllegalArgumentException().isThrownBy(() -> function.writeConfig(0x10, 4, 0));
    assertThatIllegalArgumentException().isThrownBy(() -> function.readConfig(4096, 1));
    assertThatIllegalArgumentException().isThrownBy(() -> function.readConfig(2, 4));
    assertThat(chip.get(4, 2) & 4).isEqualTo(4);
    bench.rig.manager().shutDown();
    assertThat(chip.get(4, 2) & 4).isZero();
  }

  @Test
  void aBadBusRangeFailsTheHostBridge() {
    bench.plane.buses = List.of(3L, 2L);
    bench.boot();
    assertThat(bench.rig.node("host").reason().orElseThrow()).contains("bus-range of /host");
  }

  @TestFactory
  Stream<DynamicTest> conforms() {
    return Conformance.of(
            new EcamDriver(),
            () -> {
              Backplane plane = new Backplane();
              plane.root.with(1, 0, Chip.port(1).with(0, 0, new Chip(2).bar(0, MEMORY, 4096)));
              return plane;
            })
        .tests();
  }
}
