package dev.renga.drivers.virtiogpu;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.devfs.DeviceHandle;
import dev.renga.devfs.FrameBuffer;
import dev.renga.devfs.FrameBuffer.Area;
import dev.renga.testkit.Conformance;
import dev.renga.virtio.testkit.FakeDevice;
import dev.renga.virtio.testkit.VirtioRig;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GpuDriverTest {
  /** Only its second display is enabled, and it has no memory for one type of command. */
  private static FakeDevice gpu(int width, int height, int refused) {
    return new FakeDevice(16)
        .serve(
            chain -> {
              int type = chain.input().getInt(0);
              ByteBuffer answer = ByteBuffer.allocate(chain.room()).order(ByteOrder.LITTLE_ENDIAN);
              if (type == 0x100) {
                answer.putInt(0x1101).position(56).putInt(width).putInt(height).putInt(1);
              } else {
                boolean wrongDisplay = type == 0x103 && chain.input().getInt(40) != 1;
                answer.putInt(type == refused || wrongDisplay ? 0x1201 : 0x1100);
              }
              chain.finish(answer.array());
            });
  }

  @TestFactory
  Stream<DynamicTest> conforms() {
    return Conformance.of(new GpuDriver(), () -> gpu(32, 16, 0))
        .exercising(
            (devfs, device) -> {
              try (DeviceHandle<FrameBuffer> screen = devfs.open("graphics/0", FrameBuffer.class)) {
                screen.device().write(new Area(31, 15, 1, 1), new int[] {7});
                assertThat(screen.device().read(new Area(30, 15, 2, 1))).containsExactly(0, 7);
              }
            })
        .tests();
  }

  @ParameterizedTest
  @CsvSource({
    "0, 16, 0, its display is 0x16",
    "65536, 65536, 0, a side must be 1 to 8192",
    "32, 16, 0x101, answered command 0x101 with 0x1201"
  })
  void absurdDisplayOrRefusalFailsTheNode(int width, int height, int refused, String reason) {
    try (VirtioRig rig = VirtioRig.start(gpu(width, height, refused), new GpuDriver())) {
      assertThat(rig.awaitFailure()).contains(reason);
      assertThat(rig.devfs().list()).isEmpty();
    }
  }
}
