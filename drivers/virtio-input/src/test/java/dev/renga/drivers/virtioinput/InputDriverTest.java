package dev.renga.drivers.virtioinput;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.CharHandle;
import dev.renga.devfs.InputEvent;
import dev.renga.virtio.testkit.FakeDevice;
import dev.renga.virtio.testkit.VirtioRig;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(50)
class InputDriverTest {
  private static final String PATH = "/dev/input/other/0";

  private final FakeDevice fake = new FakeDevice(18);

  @ParameterizedTest
  @CsvSource({
    "keyboard, 1:1 1:28 1:30 17:0",
    "keyboard, 1:30 1:272 2:0 2:1",
    "pointer, 1:272 2:0 2:1 2:8",
    "pointer, 1:272 2:8 3:0 3:1",
    "other, 1:116",
    "other, 2:0 3:1"
  })
  void deviceIsNamedByTheEventsItReports(String kind, String typesAndCodes) {
    fake.afterConfigAccess(() -> fake.configure(config -> showEventBits(config, typesAndCodes)));
    try (VirtioRig rig = VirtioRig.start(fake, new InputDriver())) {
      assertThat(rig.node().devfs()).containsExactly("/dev/input/" + kind + "/0");
    }
  }

  @Test
  void waitingReaderGetsWholeRecordsInOrder() throws Exception {
    try (VirtioRig rig = VirtioRig.start(fake, new InputDriver());
        CharHandle input = rig.devfs().openChar(PATH)) {
      Future<List<InputEvent>> reader = VirtioRig.inBackground(() -> readUpTo(input, 500));
      List<InputEvent> sent = send(-500, 500);
      assertThat(reader.get()).isEqualTo(sent);
    }
  }

  @Test
  void overflowDropsTheOldestAndMarksTheLoss() throws Exception {
    try (VirtioRig rig = VirtioRig.start(fake, new InputDriver());
        CharHandle input = rig.devfs().openChar(PATH)) {
      List<InputEvent> sent = send(1, 6000);
      List<InputEvent> read = readUpTo(input, 6000);
      InputEvent mark = new InputEvent(0, 3, 0);
      assertThat(read.get(0)).isEqualTo(mark);
      List<InputEvent> kept = read.subList(read.lastIndexOf(mark) + 1, read.size());
      assertThat(kept).hasSizeGreaterThanOrEqualTo(4096);
      assertThat(kept).isEqualTo(sent.subList(6000 - kept.size(), 6000));
    }
  }

  @Test
  void bufferSmallerThanARecordIsRefusedAndLosesNothing() throws Exception {
    try (VirtioRig rig = VirtioRig.start(fake, new InputDriver());
        CharHandle input = rig.devfs().openChar(PATH)) {
      List<InputEvent> sent = send(1, 1);
      assertThatThrownBy(() -> input.read(ByteBuffer.allocate(7)))
          .isInstanceOf(IOException.class)
          .hasMessageContaining("8 bytes, but the buffer has room for 7");
      assertThat(readUpTo(input, 1)).isEqualTo(sent);
    }
  }

  @Test
  void partOfAnEventFailsTheNode() throws Exception {
    try (VirtioRig rig = VirtioRig.start(fake, new InputDriver())) {
      fake.take().finish(new byte[5]);
      assertThat(rig.awaitFailure()).contains("an event of 5 bytes");
    }
  }

  private List<InputEvent> send(int first, int last) throws InterruptedException {
    List<InputEvent> sent = new ArrayList<>();
    for (int value = first; value <= last; value++) {
      ByteBuffer wire = ByteBuffer.allocate(8).order(ByteOrder.LITTLE_ENDIAN);
      fake.take().finish(wire.putShort((short) 2).putShort((short) 1).putInt(value).array());
      sent.add(new InputEvent(InputEvent.REL, 1, value));
    }
    return sent;
  }

  private static List<InputEvent> readUpTo(CharHandle input, int lastValue) throws IOException {
    List<InputEvent> events = new ArrayList<>();
    ByteBuffer buffer = ByteBuffer.allocate(3 * InputEvent.BYTES + 5);
    while (events.isEmpty() || events.get(events.size() - 1).value() != lastValue) {
      input.read(buffer.clear());
      for (buffer.flip(); buffer.hasRemaining(); ) {
        events.add(InputEvent.readFrom(buffer));
      }
    }
    return events;
  }

  /** Past the bitmap's size, the bytes are rubbish. */
  private static void showEventBits(ByteBuffer config, String typesAndCodes) {
    BitSet codes = new BitSet();
    for (String pair : typesAndCodes.split(" ")) {
      if (config.get(0) == 0x11 && pair.startsWith(config.get(1) + ":")) {
        codes.set(Integer.parseInt(pair.substring(pair.indexOf(':') + 1)));
      }
    }
    byte[] bitmap = codes.toByteArray();
    config.put(2, (byte) bitmap.length).putLong(8, -1).put(8, bitmap);
  }
}
