package dev.renga.nbd;

import static dev.renga.nbd.Peer.DISC;
import static dev.renga.nbd.Peer.FLUSH;
import static dev.renga.nbd.Peer.FUA;
import static dev.renga.nbd.Peer.READ;
import static dev.renga.nbd.Peer.TRIM;
import static dev.renga.nbd.Peer.WRITE;
import static dev.renga.nbd.Peer.ZERO;
import static dev.renga.nbd.Peer.info;
import static dev.renga.nbd.Peer.optionBytes;
import static dev.renga.nbd.Peer.requestBytes;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.nbd.Peer.OptionReply;
import dev.renga.nbd.Peer.Reply;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ProtocolTest extends ExportCase {
  private static final int ERROR = 1 << 31;
  private static final Duration MINUTE = Duration.ofMinutes(1);

  @Test
  void refusedOptionsLeaveTheHagglingOpen() throws IOException {
    try (Peer peer = new Peer(socket).greet(3)) {
      assertThat(peer.option(8).get(0).type()).isEqualTo(ERROR + 1);
      assertThat(peer.option(3, (byte) 1).get(0).type()).isEqualTo(ERROR + 3);
      assertThat(peer.option(7, new byte[7]).get(0).type()).isEqualTo(ERROR + 3);
      assertThat(peer.option(7, info("other")).get(0).type()).isEqualTo(ERROR + 6);
      assertThat(peer.option(3)).extracting(OptionReply::type).containsExactly(2, 1);

      List<OptionReply> replies = peer.option(6, info(PATH, 3, 99));
      assertThat(replies.get(0).data())
          .isEqualTo(ByteBuffer.allocate(12).putLong(2, SIZE).putShort(10, (short) 0x16d));
      ByteBuffer sizes = ByteBuffer.allocate(14).putShort((short) 3).putInt(1).putInt(4096);
      assertThat(replies.get(1).data()).isEqualTo(sizes.putInt(32 << 20).flip());

      assertThat(peer.option(2)).extracting(OptionReply::type).containsExactly(1);
      assertThat(peer.awaitHangUp()).isZero();
    }
    assertThat(export.dropped() + openHandles()).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void exportNamePadsItsAnswerUnlessToldNotTo(int flags) throws IOException {
    try (Peer peer = new Peer(socket).greet(flags).send(optionBytes(1, new byte[0]))) {
      assertThat(peer.receive(flags == 1 ? 134 : 10).getLong()).isEqualTo(SIZE);
      assertThat(peer.read(512, 512)).isEqualTo(onDisk(512, 512));
    }
    try (Peer peer = new Peer(socket).greet(flags).send(optionBytes(1, "x".getBytes(UTF_8)))) {
      assertThat(peer.awaitHangUp()).isZero();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void requestsOfEverySizeAndAlignmentActAsOnAnArray(int seed) throws IOException {
    Random random = new Random(seed);
    byte[] model = disk.bytes.clone();
    try (Peer peer = Peer.ready(socket)) {
      for (int i = 0; i < 120; i++) {
        int mask = random.nextInt(3) == 0 ? -1 : -512;
        int length = random.nextInt(random.nextInt(12) == 0 ? 3 << 20 : 200_000) & mask;
        int offset = random.nextInt(SIZE - length) & mask;
        byte[] data = new byte[length];
        switch (random.nextInt(4)) {
          case 0 -> {
            random.nextBytes(data);
            peer.send(requestBytes(WRITE, random.nextInt(2), i, offset, length)).send(data);
            assertThat(peer.reply()).isEqualTo(new Reply(0, i));
          }
          case 1 -> assertThat(peer.call(ZERO, random.nextInt(4), offset, length)).isZero();
          default -> {
            data = peer.read(offset, length);
            assertThat(Arrays.mismatch(data, 0, length, model, offset, offset + length))
                .isEqualTo(-1);
          }
        }
        System.arraycopy(data, 0, model, offset, length);
      }
    }
    assertThat(Arrays.mismatch(disk.bytes, model)).isEqualTo(-1);
  }

  @Test
  void aSlowRequestIsOvertakenAndStillAnsweredAfterADisconnect() throws IOException {
    disk.slowAt = 0;
    try (Peer peer = Peer.ready(socket)) {
      peer.send(requestBytes(READ, 0, 1, 0, 512));
      assertThat(peer.read(4096, 512)).isEqualTo(onDisk(4096, 512));
      peer.send(requestBytes(DISC, 0, 0, 0, 0));
      disk.release.countDown();
      assertThat(peer.reply()).isEqualTo(new Reply(0, 1));
      assertThat(peer.awaitHangUp()).isEqualTo(512);
    }
  }

  @Test
  void forceUnitAccessFlushesOnceAfterTheWholeWrite() throws IOException {
    try (Peer peer = Peer.ready(socket)) {
      for (int offset : new int[] {0, 1}) {
        disk.changes.clear();
        assertThat(peer.call(WRITE, 0, offset, 512)).isZero();
        assertThat(peer.call(WRITE, FUA, offset, 256 << 10)).isZero();
        assertThat(disk.changes).containsOnlyOnce("flush").endsWith("write", "flush");
      }
      assertThat(peer.call(FLUSH, FUA, 0, 0)).isZero();
      assertThat(disk.changes).endsWith("write", "flush", "flush");
    }
  }

  @Test
  void aWrongRequestGetsItsErrorAndTheConnectionGoesOn() throws IOException {
    byte[] before = disk.bytes.clone();
    disk.badAt = 100_000;
    try (Peer peer = Peer.ready(socket)) {
      assertThat(peer.call(READ, 0, SIZE - 511, 512)).isEqualTo(22);
      assertThat(peer.call(READ, 0, -512, 1024)).isEqualTo(22);
      assertThat(peer.call(READ, 0, Long.MAX_VALUE, -1)).isEqualTo(22);
      assertThat(peer.call(TRIM, 0, SIZE, 512)).isEqualTo(22);
      assertThat(peer.call(WRITE, 0, SIZE - 512, 1024)).isEqualTo(28);
      assertThat(peer.call(ZERO, 0, 0, -512)).isEqualTo(28);
      assertThat(peer.call(WRITE, 2, 0, 512)).isEqualTo(22);
      assertThat(peer.call(99, 0, 0, 512)).isEqualTo(22);
      assertThat(peer.call(READ, 0, 0, 1 << 20)).isEqualTo(5);
      assertThat(peer.call(READ, 0, 99_999, 5)).isEqualTo(5);
      assertThat(peer.call(WRITE, FUA, 99_840, 512)).isEqualTo(5);
      assertThat(peer.read(0, 512)).isEqualTo(onDisk(0, 512));
    }
    assertThat(Arrays.mismatch(disk.bytes, before)).isEqualTo(-1);
  }

  @Test
  void aReadOnlyExportSaysSoAndChangesNothing() throws IOException {
    Path other = folder.resolve("ro");
    try (Export readOnly = export(other, true, MINUTE);
        Peer peer = new Peer(other).greet(3)) {
      assertThat(peer.option(7, info("")).get(0).data().getShort(10) & 2).isEqualTo(2);
      for (int type : new int[] {WRITE, TRIM, ZERO}) {
        assertThat(peer.call(type, 0, 0, 512)).isEqualTo(1);
      }
      assertThat(peer.read(0, 512)).isEqualTo(onDisk(0, 512));
      assertThat(readOnly.clients()).isOne();
    }
    assertThat(disk.changes).isEmpty();
  }

  @Test
  void theExportOutlastsItsDisk() throws IOException {
    try (Peer peer = Peer.ready(socket)) {
      peer.read(0, 512);
      node.unplug();
      rig.settle();
      assertThat(peer.awaitHangUp()).isZero();
    }
    try (Peer peer = new Peer(socket).greet(3)) {
      assertThat(UTF_8.decode(peer.option(7, info("")).get(0).data()).toString())
          .contains("not there");
      plug();
      assertThat(peer.option(7, info(""))).hasSize(2);
      assertThat(peer.read(0, 512)).isEqualTo(onDisk(0, 512));
    }
  }

  @Test
  void closingRemovesTheSocketAndLetsGoOfTheDisk() throws IOException {
    assertThat(Files.getPosixFilePermissions(socket))
        .isEqualTo(PosixFilePermissions.fromString("rw-------"));
    try (Peer peer = Peer.ready(socket)) {
      peer.read(0, 512);
      export.close();
      assertThat(peer.awaitHangUp()).isZero();
    }
    assertThat(socket).doesNotExist();
    assertThat(export.end()).isDone();
    assertThat(export.dropped() + openHandles()).isZero();
  }

  @Test
  void onlyASocketThatNobodyListensOnIsReplaced() throws IOException {
    Path file = Files.writeString(folder.resolve("notes"), "keep");
    assertThatThrownBy(() -> export(file, false, MINUTE)).hasMessageContaining("not a socket");
    assertThat(file).hasContent("keep");
    assertThatThrownBy(() -> export(socket, false, MINUTE)).hasMessageContaining("listens");

    Path stale = folder.resolve("stale");
    ServerSocketChannel.open(StandardProtocolFamily.UNIX)
        .bind(UnixDomainSocketAddress.of(stale))
        .close();
    try (Export second = export(stale, false, MINUTE);
        Peer peer = Peer.ready(second.terms().socket())) {
      assertThat(peer.read(0, 512)).isEqualTo(onDisk(0, 512));
    }
  }
}
