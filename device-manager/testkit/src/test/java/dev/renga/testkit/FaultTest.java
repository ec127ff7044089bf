package dev.renga.testkit;

import static dev.renga.manager.NodeState.FAILED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.CharDevice;
import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.hardware.DmaArena;
import dev.renga.hardware.DmaSpace;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.InterruptLine;
import dev.renga.hardware.Registers;
import dev.renga.manager.Attempt;
import dev.renga.manager.NodeState;
import dev.renga.node.InterruptSpec;
import dev.renga.node.MemoryWindow;
import dev.renga.node.NodeHandle;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FaultTest extends RigTest {
  private static final Duration SHORT = Duration.ofMillis(500);

  private final Map<Long, Line> lines = new ConcurrentHashMap<>();

  /** A level-triggered line. */
  private static final class Line implements InterruptLine {
    private final Runnable raised;
    private final Supplier<Boolean> level;
    private boolean unmasked;

    Line(Runnable raised, Supplier<Boolean> level) {
      this.raised = raised;
      this.level = level;
    }

    @Override
    public synchronized void unmask() {
      unmasked = true;
      sample();
    }

    synchronized void sample() {
      if (unmasked && level.get()) {
        unmasked = false;
        raised.run();
      }
    }

    @Override
    public synchronized void close() {
      unmasked = false;
    }
  }

  private final Set<Long> asserted = ConcurrentHashMap.newKeySet();
  private volatile Runnable beforeSample = () -> {};

  private boolean level(long line) {
    beforeSample.run();
    return asserted.contains(line);
  }

  private void plugWithInterrupt(String name, long number) {
    if (rig.manager().node("/pic").isEmpty()) {
      InterruptController controller =
          (cells, raised) ->
              lines.compute(cells.get(0), (line, old) -> new Line(raised, () -> level(line)));
      rig.add(rule("pic", "pic"), context -> context.offer(InterruptController.class, controller));
      plug("pic");
    }
    rig.manager()
        .register(
            spec(name)
                .interrupt(new InterruptSpec("", "pic", "/pic", List.of(number)))
                .memory(new MemoryWindow("", 0, 16))
                .offer(AddressSpace.class, new DetachingTest.Cells())
                .build());
  }

  private void raise(long number) {
    asserted.add(number);
    lines.get(number).sample();
  }

  @Test
  void aDriverThatThrowsIsRetriedAndThenLeftFailedWithItsReason() {
    rig.add(
        rule("bad", "a"),
        context -> {
          calls.add("attach");
          throw new IllegalStateException("no luck");
        });
    plug("a");
    assertState("a", FAILED, "bad: java.lang.IllegalStateException: no luck");
    assertThat(calls).hasSize(4);
    assertThat(rig.node("a").attempts())
        .singleElement()
        .matches(a -> a.failures() == 4 && !a.retryPending());
    rig.manager().restart("/a");
    rig.settle();
    assertThat(calls).hasSize(8);
  }

  @Test
  void aRetryWaitsForItsBackOff() throws InterruptedException {
    rig.limit(Duration.ofSeconds(10), 3, Duration.ofSeconds(10));
    rig.add(
        rule("bad", "a"),
        context -> {
          calls.add("attach");
          throw new IOException("no luck");
        });
    plug("a");
    await(() -> rig.node("a").state() == FAILED);
    assertThat(rig.manager().settle(Duration.ofMillis(50))).isFalse();
    assertThat(rig.node("a").attempts()).singleElement().matches(Attempt::retryPending);
    assertThat(calls).hasSize(1);
  }

  @Test
  void theNextCandidateServesUntilARetrySucceeds() {
    AtomicInteger tries = new AtomicInteger();
    rig.add(rule("fallback", "a"), context -> {});
    rig.add(
        rule("flaky", "a").withScore(200),
        context -> {
          if (tries.incrementAndGet() != 3) {
            throw new IOException("not yet");
          }
        });
    plug("a");
    assertAttached("a", "flaky");
    rig.manager().restart("/a");
    assertAttached("a", "fallback");
  }

  @Test
  void driversThatHangInAttachHoldUpNoOtherNode() {
    CountDownLatch end = new CountDownLatch(1);
    rig.add(rule("stuck", "a"), context -> end.await());
    rig.add(rule("plain", "b"), context -> {});
    rig.limit(Duration.ofHours(1), 0);
    IntStream.range(0, 12).forEach(i -> plug("a" + i));
    plug("b");
    await(() -> rig.node("b").state() == NodeState.ATTACHED);
    end.countDown();
  }

  @Test
  void anAttachThatIgnoresItsInterruptFailsAndKeepsItsMemory() {
    DmaArena memory = new DmaArena(ByteBuffer.allocateDirect(4096), 0);
    Semaphore end = new Semaphore(0);
    rig.limit(SHORT, 0);
    rig.add(
        rule("stuck", "a"),
        context -> {
          context.dma(64, 1);
          end.acquireUninterruptibly();
        });
    rig.manager().register(spec("a").offer(DmaSpace.class, memory).build());
    assertState("a", FAILED, "attach did not return within 500 ms");
    assertThat(memory.allocatedBytes()).isEqualTo(64);
    end.release();
  }

  @Test
  void aHookThatHangsDoesNotKeepTheLaterStepsFromRunning() {
    rig.limit(SHORT, 0);
    rig.add(
        rule("stuck", "a"),
        context -> {
          context.onFlush(() -> new CountDownLatch(1).await());
          context.onReset(note("reset"));
        });
    NodeHandle node = plug("a");
    rig.settle();
    node.remove().toCompletableFuture().join();
    assertThat(calls).containsExactly("reset");
  }

  @Test
  void aDeviceThatThrowsFailsTheCallAndItsDriverIsAttachedAfresh() throws IOException {
    rig.add(
        rule("buggy", "a"),
        context -> {
          calls.add("attach");
          context.publish(
              "bug",
              new CharDevice() {
                @Override
                public int read(ByteBuffer into) {
                  throw new ArithmeticException("/ by zero");
                }
              });
        });
    plug("a");
    rig.settle();
    assertThatThrownBy(() -> read(rig.devfs().openChar("bug")))
        .isInstanceOf(IOException.class)
        .hasMessageContaining("buggy threw");
    assertAttached("a", "buggy");
    assertThat(calls).hasSize(2);
  }

  @Test
  void aCallThatHangsIsEndedAndLeavesItsClientUninterrupted() throws IOException {
    rig.limit(SHORT, 0);
    rig.add(
        rule("stuck", "a"),
        context ->
            context.publish(
                "stuck",
                new CharDevice() {
                  @Override
                  public int read(ByteBuffer into) throws IOException {
                    while (!Thread.currentThread().isInterrupted()) {
                      LockSupport.park();
                    }
                    throw new InterruptedIOException();
                  }
                }));
    plug("a");
    rig.settle();
    assertThatThrownBy(() -> read(rig.devfs().openChar("stuck")))
        .isInstanceOf(DeviceGoneException.class);
    assertThat(Thread.currentThread().isInterrupted()).isFalse();
    await(() -> rig.node("a").state() == FAILED);
    assertState("a", FAILED, "a call to /dev/stuck did not return");
  }

  @Test
  void anInterruptThatIsNeverAcknowledgedFailsItsNodeAlone() {
    rig.add(
        rule("deaf", "a"),
        context -> {
          Registers registers = context.registers(0);
          context.interrupt(0, () -> registers.read32(4) != 0);
        });
    rig.add(
        rule("good", "b"),
        context -> context.interrupt(0, () -> asserted.remove(2L) && calls.add("served")));
    plugWithInterrupt("a", 1);
    plugWithInterrupt("b", 2);
    rig.settle();
    raise(1);
    await(
        () ->
            rig.node("a").attempts().stream()
                .anyMatch(attempt -> attempt.outcome() == FAILED && !attempt.retryPending()));
    assertState("a", FAILED, "never acknowledged");
    raise(2);
    await(() -> calls.contains("served"));
    assertAttached("pic", "pic");
  }

  @Test
  void aHandlerThatWritesTheWrongRegisterFailsItsNode() {
    rig.limit(SHORT, 0);
    rig.add(
        rule("clumsy", "a"),
        context -> {
          Registers registers = context.registers(0);
          context.interrupt(
              0,
              () -> {
                registers.write32(4, registers.read32(0));
                return true;
              });
        });
    plugWithInterrupt("a", 1);
    rig.settle();
    raise(1);
    await(() -> rig.node("a").state() == FAILED);
    assertState("a", FAILED, "never acknowledged");
  }

  /**
   * The device has more to tell whenever the line is unmasked, and each firing is like the last.
   */
  @Test
  void aDeviceThatIsBusyForLongerThanTheTimeLimitIsNoStorm() {
    AtomicBoolean cause = new AtomicBoolean();
    AtomicInteger served = new AtomicInteger();
    rig.limit(SHORT, 0);
    rig.add(
        rule("busy", "a"),
        context -> {
          Registers registers = context.registers(0);
          context.interrupt(
              0,
              () -> {
                served.incrementAndGet();
                registers.write32(4, registers.read32(0));
                return cause.getAndSet(false);
              });
        });
    plugWithInterrupt("a", 1);
    rig.settle();
    beforeSample = () -> cause.set(true);
    long end = System.nanoTime() + 3 * SHORT.toNanos();
    raise(1);
    await(
        () ->
            (served.get() > 3000 && System.nanoTime() - end > 0)
                || rig.node("a").state() == FAILED);
    asserted.clear();
    assertAttached("a", "busy");
  }

  @Test
  void aBusyInterruptIsNoStorm() {
    AtomicInteger served = new AtomicInteger();
    rig.add(
        rule("busy", "a"),
        context -> {
          Registers registers = context.registers(0);
          context.interrupt(
              0,
              () -> {
                registers.write32(4, registers.read32(0));
                return served.incrementAndGet() < 3000 || asserted.remove(1L);
              });
        });
    plugWithInterrupt("a", 1);
    rig.settle();
    raise(1);
    await(asserted::isEmpty);
    assertThat(settled("a").attempts()).singleElement().matches(attempt -> attempt.failures() == 0);
  }

  @Test
  void aBusyInterruptOfANodeWithNoRegistersIsNoStorm() {
    AtomicInteger served = new AtomicInteger();
    rig.limit(Duration.ofSeconds(30), 0);
    rig.add(
        rule("busy", "a"),
        context ->
            context.interrupt(0, () -> served.incrementAndGet() < 3000 || asserted.remove(1L)));
    plugWithInterrupt("b", 2);
    rig.manager()
        .register(spec("a").interrupt(new InterruptSpec("", "pic", "/pic", List.of(1L))).build());
    rig.settle();
    raise(1);
    await(() -> asserted.isEmpty() || rig.node("a").state() == FAILED);
    assertAttached("a", "busy");
  }

  @Test
  void aHandlerThatHangsHoldsUpNoOtherLine() {
    rig.limit(SHORT, 0);
    rig.add(
        rule("stuck", "a"),
        context -> context.interrupt(0, () -> new CountDownLatch(1).await(1, TimeUnit.HOURS)));
    rig.add(rule("good", "b"), context -> context.interrupt(0, () -> asserted.remove(2L)));
    plugWithInterrupt("a", 1);
    plugWithInterrupt("b", 2);
    rig.settle();
    raise(1);
    raise(2);
    await(() -> !asserted.contains(2L) && rig.node("a").state() == FAILED);
    assertState("a", FAILED, "its interrupt handler did not return");
    assertAttached("b", "good");
  }
}
