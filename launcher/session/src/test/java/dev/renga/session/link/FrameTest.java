package dev.renga.session.link;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.channels.Channels;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FrameTest {
  private static byte[] bytes(Frame frame) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    frame.write(Channels.newChannel(out));
    return out.toByteArray();
  }

  private static Frame read(byte[] bytes) throws IOException {
    return Frame.read(Channels.newChannel(new ByteArrayInputStream(bytes)));
  }

  @Test
  void isAKindALengthAndThePayload() throws IOException {
    assertThat(bytes(new Frame(Frame.Kind.COMMAND, "lb")))
        .asHexString()
        .isEqualTo("43000000026C62");
  }

  @Test
  void comesBackWholeOrNotAtAll() throws IOException {
    Random random = new Random(3);
    for (int i = 0; i < 300; i++) {
      byte[] payload = new byte[random.nextInt(20_000)];
      random.nextBytes(payload);
      Frame.Kind kind = Frame.Kind.values()[random.nextInt(Frame.Kind.values().length)];
      byte[] bytes = bytes(new Frame(kind, payload));
      assertThat(read(bytes).kind()).isEqualTo(kind);
      assertThat(read(bytes).payload()).isEqualTo(payload);
      byte[] cut = Arrays.copyOf(bytes, random.nextInt(bytes.length));
      assertThatThrownBy(() -> read(cut)).isInstanceOf(EOFException.class);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"4300100001", "43ffffffff", "0000000000"})
  void refusesALengthPastTheLimitAndAnUnknownKind(String header) {
    assertThatThrownBy(() -> read(HexFormat.of().parseHex(header)))
        .isInstanceOf(ProtocolException.class);
  }
}
