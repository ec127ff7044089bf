package dev.renga.nbd;

import static dev.renga.nbd.Peer.READ;
import static dev.renga.nbd.Peer.WRITE;
import static dev.renga.nbd.Peer.requestBytes;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class BadClientTest extends ExportCase {
  @Test
  void damagedConversationsEndAloneAndLeaveNothingOpen() throws IOException {
    try (Peer good = Peer.ready(socket)) {
      for (int seed = 0; seed < 300; seed++) {
        try (Peer bad = new Peer(socket)) {
          bad.send(damaged(new Random(seed * 7919L))).stopSending();
          bad.awaitHangUp();
        }
        assertThat(good.read(seed * 512, 512))
            .as("seed " + seed)
            .isEqualTo(onDisk(seed * 512, 512));
      }
      assertThat(export.dropped()).isGreaterThan(100);
    }
    await(() -> openHandles() == 0 && export.clients() == 0);
  }

  private static byte[] damaged(Random random) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write(new byte[] {0, 0, 0, 3});
    out.write(Peer.optionBytes(3, new byte[0]));
    out.write(Peer.optionBytes(7, Peer.info("", 3)));
    for (int i = 0; i < 6; i++) {
      int type = random.nextInt(7);
      out.write(requestBytes(type, random.nextInt(2), i, SIZE / 2, type == WRITE ? 16 : 512));
      out.write(new byte[type == WRITE ? 16 : 0]);
    }
    byte[] bytes = out.toByteArray();
    for (int flips = random.nextInt(5); flips > 0; flips--) {
      bytes[random.nextInt(bytes.length)] = (byte) random.nextInt(256);
    }
    return random.nextBoolean() ? bytes : Arrays.copyOf(bytes, random.nextInt(bytes.length));
  }

  @Test
  void aWriteThatIsCutShortOrHugeChangesNothing() throws IOException {
    try (Peer cut = Peer.ready(socket);
        Peer huge = Peer.ready(socket)) {
      cut.send(requestBytes(WRITE, 0, 1, 0, 256 << 10)).send(new byte[200 << 10]).stopSending();
      huge.send(requestBytes(WRITE, 0, 1, 0, -512));
      assertThat(cut.awaitHangUp() + huge.awaitHangUp()).isZero();
    }
    assertThat(export.dropped()).isEqualTo(2);
    assertThat(disk.changes).isEmpty();
  }

  @Test
  void aClientThatTakesNoRepliesHoldsUpNeitherOthersNorTheDriversRestart() throws IOException {
    try (Peer deaf = Peer.ready(socket);
        Peer good = Peer.ready(socket)) {
      flood(deaf);
      deaf.reply();
      rig.manager().restart(node.path());
      rig.settle();
      assertThat(good.read(0, 4096)).isEqualTo(onDisk(0, 4096));
      assertThat(export.dropped()).isZero();
    }
    await(() -> openHandles() == 0);
  }

  @Test
  void clientsThatStallAreDroppedAndOneThatIsIdleIsNot() throws IOException {
    Path at = folder.resolve("impatient");
    try (Export impatient = export(at, false, Duration.ofMillis(1500));
        Peer idle = Peer.ready(at);
        Peer silent = new Peer(at);
        Peer halting = Peer.ready(at);
        Peer deaf = Peer.ready(at)) {
      halting.send(new byte[] {0x25});
      flood(deaf);
      await(() -> impatient.dropped() == 3);
      assertThat(silent.awaitHangUp()).isEqualTo(18);
      assertThat(idle.read(0, 512)).isEqualTo(onDisk(0, 512));
    }
  }

  @Test
  void silentConnectionsLockNobodyOut() throws IOException {
    List<Peer> silent = new ArrayList<>();
    try (Peer early = Peer.ready(socket)) {
      early.read(0, 512);
      for (int i = 0; i < Export.MAX_CLIENTS + 10; i++) {
        silent.add(new Peer(socket));
      }
      try (Peer late = Peer.ready(socket)) {
        assertThat(late.read(0, 512)).isEqualTo(early.read(0, 512));
        assertThat(export.clients()).isEqualTo(Export.MAX_CLIENTS);
      }
    } finally {
      for (Peer peer : silent) {
        peer.close();
      }
    }
  }

  private static void flood(Peer peer) throws IOException {
    for (int i = 0; i < 50; i++) {
      peer.send(requestBytes(READ, 0, i, 0, 1 << 20));
    }
  }
}
