package dev.renga.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.CharDevice;
import dev.renga.devfs.CharHandle;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.hardware.DmaArena;
import dev.renga.hardware.DmaSpace;
import dev.renga.hardware.Registers;
import dev.renga.manager.NodeState;
import dev.renga.node.MemoryWindow;
import dev.renga.node.NodeHandle;
import dev.renga.roster.Registration;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DetachingTest extends RigTest {
  private final DmaArena memory = new DmaArena(ByteBuffer.allocateDirect(1 << 16), 0x1000);
  private final CountDownLatch deviceAnswers = new CountDownLatch(1);

  private NodeHandle plugWithMemory(String name) {
    return rig.manager().register(spec(name).offer(DmaSpace.class, memory).build());
  }

  private void takeEverything(DriverContext context) throws IOException {
    context.own((AutoCloseable) note("close first")::run);
    context.onReset(() -> calls.add("reset with " + memory.allocatedBytes()));
    context.dma(4096, 4096);
    context.onFlush(note("flush"));
    context.onAbort(note("abort"));
    context.own((AutoCloseable) note("close second")::run);
    context.publish("letter", says('a'));
  }

  /** A driver whose reads wait for the device, or for its abort. */
  private void slowReads(DriverContext context) {
    CompletableFuture<Boolean> aborted = new CompletableFuture<>();
    context.onAbort(
        () -> {
          aborted.complete(true);
          deviceAnswers.countDown();
        });
    context.publish(
        "slow",
        new CharDevice() {
          @Override
          public int read(ByteBuffer into) throws IOException {
            try {
              deviceAnswers.await();
            } catch (InterruptedException e) {
              throw new InterruptedIOException();
            }
            if (aborted.isDone()) {
              throw new IOException("aborted");
            }
            return says('s').read(into);
          }
        });
  }

  @Test
  void anOrderlyDetachFlushesThenResetsThenFreesNewestFirst() {
    rig.add(rule("plain", "a"), this::takeEverything);
    plugWithMemory("a");
    rig.settle();
    rig.drivers().setEnabled("plain", false);
    rig.settle();
    assertThat(calls)
        .containsExactly("flush", "abort", "reset with 4096", "close second", "close first");
    assertThat(memory.allocatedBytes()).isZero();
    assertThat(rig.devfs().list()).isEmpty();
  }

  @Test
  void aFailedAttachReleasesByTheSamePathAndShowsNothing() {
    rig.add(
        rule("plain", "a"),
        context -> {
          takeEverything(context);
          throw new UnusableDeviceException("bad magic");
        });
    plugWithMemory("a");
    assertState("a", NodeState.FAILED, "plain: bad magic");
    assertThat(calls).containsExactly("abort", "reset with 4096", "close second", "close first");
    assertThat(memory.allocatedBytes()).isZero();
    assertThat(rig.devfs().list()).isEmpty();
  }

  @Test
  void anUnplugFailsCallsFromTheTopDownAndResetsFromTheBottomUp() {
    Driver driver =
        context -> {
          context.onFlush(note("flush"));
          context.onAbort(note("abort " + context.path()));
          context.onReset(note("reset " + context.path()));
          if (context.path().length() < "/a/a/a".length()) {
            context.register(spec("a").build());
          }
        };
    rig.add(rule("plain", "a"), driver);
    NodeHandle node = plug("a");
    rig.settle();
    node.unplug().toCompletableFuture().join();
    assertThat(calls)
        .containsExactly(
            "abort /a", "abort /a/a", "abort /a/a/a", "reset /a/a/a", "reset /a/a", "reset /a");
  }

  @Test
  void memoryIsKeptWhenTheDeviceWouldNotReset() {
    rig.add(
        rule("plain", "a"),
        context -> {
          context.dma(4096, 1);
          context.onReset(
              () -> {
                throw new IOException("still running");
              });
        });
    NodeHandle node = plugWithMemory("a");
    rig.settle();
    node.remove().toCompletableFuture().join();
    assertThat(memory.allocatedBytes()).isEqualTo(4096);
  }

  @Test
  void afterADetachAReadSaysTheDeviceIsGoneAndCloseWorks() throws IOException {
    Registration driver =
        rig.add(rule("plain", "a"), context -> context.publish("letter", says('a')));
    plug("a");
    rig.settle();
    CharHandle handle = rig.devfs().openChar("letter");
    driver.close();
    assertThatThrownBy(() -> read(handle))
        .isInstanceOf(DeviceGoneException.class)
        .hasMessageContaining("/dev/letter is gone");
    handle.close();
    assertThat(handle.isOpen()).isFalse();
  }

  @Test
  void anOrderlyDetachWaitsForTheCallInFlight() throws Exception {
    rig.add(rule("plain", "a"), this::slowReads);
    NodeHandle node = plug("a");
    rig.settle();
    CharHandle handle = rig.devfs().openChar("slow");
    Future<Character> pending = blockedClient(() -> read(handle));
    CompletableFuture<Void> removal = node.remove().toCompletableFuture();
    assertThat(rig.manager().settle(Duration.ofMillis(50))).isFalse();
    deviceAnswers.countDown();
    assertThat(pending.get()).isEqualTo('s');
    removal.get();
  }

  @Test
  void aDeviceThatVanishesDuringTheDrainFailsItsCallsAndEndsTheDetach() throws Exception {
    rig.limit(Duration.ofHours(1), 0);
    rig.add(rule("plain", "a"), this::slowReads);
    NodeHandle node = plug("a");
    rig.settle();
    CharHandle handle = rig.devfs().openChar("slow");
    Future<Character> pending = blockedClient(() -> read(handle));
    rig.drivers().setEnabled("plain", false);
    assertState(NodeState.CHANGING);
    node.unplug().toCompletableFuture().get();
    assertThatThrownBy(pending::get)
        .isInstanceOf(ExecutionException.class)
        .hasCauseInstanceOf(DeviceGoneException.class);
  }

  private void assertState(NodeState state) {
    assertThat(rig.node("a").state()).isEqualTo(state);
  }

  @Test
  void aDeviceThatIsPluggedInAgainHasItsNameButNotItsOldHandles() throws IOException {
    rig.add(rule("plain", "a"), context -> context.publish("letter/#", says('a')));
    NodeHandle first = plug("a1");
    plug("a2");
    rig.settle();
    CharHandle old = rig.devfs().openChar("letter/0");
    first.remove();
    plug("a3");
    plug("a1");
    assertThat(settled("a1").devfs()).containsExactly("/dev/letter/0");
    assertThat(rig.node("a3").devfs()).containsExactly("/dev/letter/2");
    assertThatThrownBy(() -> read(old)).isInstanceOf(DeviceGoneException.class);
  }

  @Test
  void numbersFollowTheTreeAndNotTheOrderOfAttaching() {
    rig.add(
        rule("bus", "host"),
        context -> IntStream.range(0, 3).forEach(i -> context.register(spec("a" + i).build())));
    rig.add(
        rule("plain", "a"),
        context -> {
          // Each waits for the one after it, so they attach in reverse.
          int index = context.path().charAt(context.path().length() - 1) - '0';
          if (index < 2) {
            context.require("/host/a" + (index + 1), Clock.class);
          }
          context.offer(Clock.class, new Clock() {});
          context.publish("letter/#", says('a'));
        });
    plug("host");
    rig.settle();
    assertThat(rig.devfs().list())
        .extracting(
            entry -> entry.path() + " " + entry.publisher() + " " + entry.node().orElseThrow())
        .containsExactly(
            "/dev/letter/0 plain /host/a0",
            "/dev/letter/1 plain /host/a1",
            "/dev/letter/2 plain /host/a2");
  }

  @Test
  void aDetachedDriverLosesItsThreadsAndRegistersAndCanTakeNothing() throws Exception {
    CompletableFuture<DriverContext> kept = new CompletableFuture<>();
    CompletableFuture<Registers> registers = new CompletableFuture<>();
    CompletableFuture<Thread> thread = new CompletableFuture<>();
    rig.add(
        rule("plain", "a"),
        context -> {
          kept.complete(context);
          registers.complete(context.registers("control"));
          context.thread(
              "poll",
              () -> {
                thread.complete(Thread.currentThread());
                new CountDownLatch(1).await();
              });
        });
    NodeHandle node =
        rig.manager()
            .register(
                spec("a")
                    .memory(new MemoryWindow("control", 0x100, 8))
                    .offer(AddressSpace.class, new Cells())
                    .build());
    rig.settle();
    assertThat(registers.get().read32(4)).isEqualTo(0x104);
    assertThatThrownBy(() -> registers.get().read32(5))
        .isInstanceOf(IndexOutOfBoundsException.class);
    assertThat(thread.get().isAlive()).isTrue();
    node.remove().toCompletableFuture().get();
    assertThat(thread.get().isAlive()).isFalse();
    assertThatThrownBy(() -> registers.get().read32(4)).isInstanceOf(DeviceGoneException.class);
    assertThatThrownBy(() -> kept.get().publish("late", says('x')))
        .isInstanceOf(IllegalStateException.class);
    assertThatThrownBy(() -> kept.get().own((AutoCloseable) note("closed")::run))
        .isInstanceOf(IllegalStateException.class);
    assertThat(calls).containsExactly("closed");
  }

  /** Registers that read as their own address. */
  static final class Cells implements AddressSpace {
    @Override
    public long read(long address, int width) {
      return address;
    }

    @Override
    public void write(long address, int width, long value) {}
  }
}
