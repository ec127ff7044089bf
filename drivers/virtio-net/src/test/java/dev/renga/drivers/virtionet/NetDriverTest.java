package dev.renga.drivers.virtionet;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.CharHandle;
import dev.renga.testkit.Conformance;
import dev.renga.virtio.testkit.DeviceRing.Chain;
import dev.renga.virtio.testkit.FakeDevice;
import dev.renga.virtio.testkit.VirtioRig;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NetDriverTest {
  private static final String PATH = "net/virtio/0";
  private static final long MRG_RXBUF = 1L << 15;

  private final List<Chain> sent = new CopyOnWriteArrayList<>();
  private final List<Chain> stocked = new CopyOnWriteArrayList<>();
  private final FakeDevice fake =
      new FakeDevice(1).offer(MRG_RXBUF).serve(c -> (c.room() == 0 ? sent : stocked).add(c));

  @TestFactory
  Stream<DynamicTest> conforms() {
    Consumer<Chain> wire =
        chain -> {
          if (chain.room() == 0) {
            chain.finish();
          }
        };
    return Conformance.of(new NetDriver(), () -> new FakeDevice(1).serve(wire))
        .exercising(
            (devfs, device) -> {
              try (CharHandle port = devfs.openChar(PATH)) {
                port.write(ByteBuffer.allocate(60));
                port.read(ByteBuffer.allocate(1518), Duration.ZERO);
              }
            })
        .tests();
  }

  @ParameterizedTest
  @CsvSource({"false, 12", "true, 10"})
  void withoutMergedBuffersTheHeaderHasTwelveBytesUnlessLegacy(boolean legacy, int header)
      throws IOException {
    if (legacy) {
      fake.with(FakeDevice.Quirk.LEGACY);
    }
    try (VirtioRig rig = VirtioRig.start(fake, new NetDriver());
        CharHandle port = rig.devfs().openChar(PATH)) {
      assertThat(fake.driverFeatures() & MRG_RXBUF).isZero();
      port.write(ByteBuffer.allocate(60));
      assertThat(sent.get(0).lengths()).containsExactly(header, 60);
      assertThat(stocked.get(0).lengths()).containsExactly(-header, -1518);
      stocked.get(0).finish(new byte[header + 61]);
      assertThat(port.read(ByteBuffer.allocate(2000))).isEqualTo(61);
    }
  }

  @Test
  void runtIsDroppedAndFrameThatDoesNotFitIsKept() throws IOException {
    try (VirtioRig rig = VirtioRig.start(fake, new NetDriver());
        CharHandle port = rig.devfs().openChar(PATH)) {
      stocked.get(0).finish(new byte[5]);
      stocked.get(1).finish(new byte[12 + 100]);
      assertThatThrownBy(() -> port.read(ByteBuffer.allocate(99)))
          .hasMessage("the next frame has 100 bytes, but there is room for 99");
      assertThat(port.read(ByteBuffer.allocate(100))).isEqualTo(100);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {13, 1519})
  void frameOfWrongSizeIsRefusedWhole(int length) throws IOException {
    try (VirtioRig rig = VirtioRig.start(fake, new NetDriver());
        CharHandle port = rig.devfs().openChar(PATH)) {
      assertThatThrownBy(() -> port.write(ByteBuffer.allocate(length)))
          .hasMessage("a frame has 14 to 1518 bytes, not " + length);
      assertThat(sent).isEmpty();
      assertThat(rig.failures()).isEmpty();
    }
  }
}
