package dev.renga.virtio.vhostuser;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import dev.renga.drivers.virtioblock.BlockDriver;
import dev.renga.manager.NodeEvent;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.node.Attributes;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Rule;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@EnabledOnOs(OS.LINUX)
@Timeout(120)
class VhostUserDriverTest {
  private static final String DISK = "/dev/disk/virtio/0/raw";
  private static final int LONG = 60_000;

  @TempDir Path folder;
  private final Rig rig = Rig.start();
  private FakeBackEnd backEnd;

  @BeforeEach
  void start() {
    backEnd = new FakeBackEnd(folder.resolve("s"));
    rig.add(Rule.forDriver("virtio-vhost-user").where("bus", "vhost-user"), new VhostUserDriver());
    rig.add(
        Rule.forDriver("virtio-block").where("device-id", 2).where("bus", "virtio"),
        new BlockDriver());
  }

  @AfterEach
  void theTransportNeverFails() throws InterruptedException {
    assertThat(rig.manager().events())
        .noneMatch(event -> event.kind() == NodeEvent.Kind.FAILED && event.path().equals("/v"));
    rig.close();
    backEnd.close();
  }

  private NodeHandle plug(int answerMillis) {
    Attributes attributes =
        Attributes.ofBus("vhost-user")
            .with("socket", folder.resolve("s").toString())
            .with("answer-millis", answerMillis)
            .with("memory-mib", 8);
    NodeHandle node = rig.manager().register(NodeSpec.builder("v", attributes).build());
    rig.settle();
    return node;
  }

  private boolean hasFailedWith(String words) {
    return Stream.concat(
            rig.manager().node("/v/block").flatMap(NodeInfo::reason).stream(),
            rig.manager().events().stream().map(NodeEvent::reason))
        .anyMatch(reason -> reason.contains(words));
  }

  private long size() {
    return rig.devfs().find(DISK).map(entry -> entry.size().orElseThrow()).orElse(-1L);
  }

  /** The test's time limit interrupts it. */
  private static void await(BooleanSupplier condition) {
    while (!condition.getAsBoolean()) {
      assertThat(Thread.currentThread().isInterrupted()).as("out of time").isFalse();
      LockSupport.parkNanos(1_000_000);
    }
  }

  @Test
  void theDiskFollowsAChangeThatTheBackEndAnnounces() {
    plug(LONG);
    assertThat(size()).isEqualTo(1 << 20);
    assertThat(backEnd.ask(99)).as("the reply to an unknown request").isNotZero();
    backEnd.sectors = 4096;
    assertThat(backEnd.ask(2)).isZero();
    await(() -> size() == 2 << 20);
  }

  @Test
  void aBackEndThatAcknowledgesNothingIsDrivenAndANewDriverKeepsItsConnection() {
    backEnd.protocol = FakeBackEnd.CONFIG;
    plug(LONG);
    rig.manager().restart("/v/block");
    rig.settle();
    assertThat(rig.node("block").state()).isEqualTo(NodeState.ATTACHED);
    assertThat(backEnd.requests).containsOnlyOnce(3, 5, 11).doesNotContain(21);
    assertThat(backEnd.requests).containsSubsequence(2, 5, 8, 9, 12, 18, 11, 2, 8, 9, 12, 18);
  }

  @ParameterizedTest
  @CsvSource({
    "1, 0, 7, answers GET_FEATURES with message 7",
    "1, 4, 6, is not vhost-user",
    "1, 11, 127, is not vhost-user",
    "15, 13, 0, it is no disk",
    "24, 8, 0, answers GET_CONFIG with 0 bytes",
    "5, 12, 1, refuses SET_MEM_TABLE",
    "12, 12, 1, refuses SET_VRING_KICK"
  })
  void aWrongReplyIsNamedAndTheDiskComesOnceTheBackEndBehaves(
      int request, int at, byte value, String reason) {
    backEnd.tamper =
        (asked, reply) -> {
          reply[at] = asked == request ? value : reply[at];
          return reply;
        };
    plug(LONG);
    await(() -> hasFailedWith(reason));
    backEnd.tamper = (asked, reply) -> reply;
    await(() -> size() > 0);
  }

  @Test
  void aSilentBackEndIsGivenUpOn() {
    backEnd.tamper = (asked, reply) -> new byte[0];
    plug(50);
    assertThat(hasFailedWith("does not answer (does another front end hold it?)")).isTrue();
  }

  @Test
  void aBackEndThatKeepsItsRequestsAtAResetIsDroppedWithItsMemory() {
    plug(500);
    await(() -> size() > 0);
    int connections = backEnd.connections.get();
    backEnd.tamper =
        (asked, reply) ->
            asked == 11 ? FakeBackEnd.bytes(20).put(reply).putInt(16, 3).array() : reply;
    rig.manager().restart("/v/block");
    await(() -> backEnd.connections.get() > connections);
    backEnd.tamper = (asked, reply) -> reply;
    await(() -> size() > 0 && backEnd.requests.stream().filter(id -> id == 5).count() > 1);
  }

  @Test
  void rubbishOnTheBackEndsChannelLosesTheDisk() {
    plug(LONG);
    backEnd.tell(new byte[12]);
    await(() -> hasFailedWith("failed on its own channel"));
  }

  @Test
  void damagedRepliesLeakNoDescriptor() {
    plug(LONG).remove();
    rig.settle();
    rig.limit(Duration.ofSeconds(60), 0);
    long before = openDescriptors();
    for (int seed = 0; seed < 40; seed++) {
      Random random = new Random(seed * 7919L);
      backEnd.tamper =
          (asked, reply) -> {
            if (random.nextInt(8) == 0) {
              reply[random.nextInt(reply.length)] = (byte) random.nextInt();
            }
            return random.nextInt(60) == 0 ? Arrays.copyOf(reply, random.nextInt(40)) : reply;
          };
      plug(30).unplug();
      rig.settle();
    }
    await(() -> openDescriptors() <= before);
  }

  private static long openDescriptors() {
    try (Stream<Path> open = Files.list(Path.of("/proc/self/fd"))) {
      return open.filter(fd -> !Files.isDirectory(fd)).count();
    } catch (IOException e) {
      throw new AssertionError(e);
    }
  }

  @Test
  void kickingAndWaitingAllocateNothing() throws IOException {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long least = Long.MAX_VALUE;
    try (Signals signals = new Signals(2)) {
      for (int round = 0; round < 5; round++) {
        long before = threads.getCurrentThreadAllocatedBytes();
        int keys = 0;
        for (int i = 0; i < 1000; i++) {
          signals.call(1).signal();
          keys += signals.poller().await(LONG) * signals.poller().key(0);
        }
        least = Math.min(least, threads.getCurrentThreadAllocatedBytes() - before);
        assertThat(keys).isEqualTo(1000);
      }
    }
    assertThat(least).isZero();
  }
}
