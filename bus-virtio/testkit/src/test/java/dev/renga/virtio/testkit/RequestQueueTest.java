package dev.renga.virtio.testkit;

import static dev.renga.virtio.testkit.VirtioRig.await;
import static dev.renga.virtio.testkit.VirtioRig.inBackground;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.hardware.DeviceGoneException;
import dev.renga.virtio.RequestQueue;
import dev.renga.virtio.RequestQueue.Request;
import dev.renga.virtio.testkit.DeviceRing.Chain;
import dev.renga.virtio.testkit.FakeDevice.Quirk;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(50)
class RequestQueueTest {
  private static final int REQUESTS = 3;
  private static final Duration SHORT = Duration.ofMillis(50);

  private final FakeDevice fake = new FakeDevice(2);
  private VirtioRig rig;
  private RequestQueue queue;

  @AfterEach
  void stop() {
    rig.close();
  }

  @Test
  void eachOfManyCallersGetsItsOwnAnswerInAnyOrder() throws Exception {
    start();
    List<Future<Integer>> calls =
        IntStream.range(0, 4 * REQUESTS).mapToObj(i -> inBackground(() -> call(i))).toList();
    for (int batch = 0; batch < 4; batch++) {
      List<Chain> chains = List.of(fake.take(), fake.take(), fake.take());
      List.of(2, 0, 1).forEach(i -> answer(chains.get(i)));
    }
    for (int i = 0; i < calls.size(); i++) {
      assertThat(calls.get(i).get()).isEqualTo(i + 1);
    }
  }

  @Test
  void stalledDeviceFailsTheRequestAndTheNode() {
    fake.withTimeout(SHORT);
    start();
    assertThatThrownBy(() -> call(1))
        .hasMessage("/slot/block: the device did not answer on queue 0 within 50 ms");
    assertThat(rig.awaitFailure()).contains("did not answer");
    assertThatThrownBy(queue::begin).hasMessageContaining("did not answer");
  }

  @Test
  void deviceThatVanishesUnderARequestIsGone() {
    fake.withTimeout(SHORT);
    start();
    fake.with(Quirk.VANISHED);
    assertThatThrownBy(() -> call(1)).isInstanceOf(DeviceGoneException.class);
    await("its memory to be freed", () -> fake.dma().allocatedBytes() == 0);
  }

  @Test
  void lostInterruptDelaysTheAnswerAndIsReported() throws IOException {
    fake.withTimeout(SHORT).with(Quirk.MUTE).serve(RequestQueueTest::answer);
    start();
    assertThat(call(1)).isEqualTo(2);
    await("the warning", () -> rig.node().reason().orElse("").contains("interrupt"));
    assertThat(rig.failures()).isEmpty();
  }

  @Test
  void unplugEndsEveryWait() throws Exception {
    start();
    List<Future<Integer>> calls =
        IntStream.range(0, 3 * REQUESTS).mapToObj(i -> inBackground(() -> call(i))).toList();
    await("a full queue", () -> fake.heldChains() == REQUESTS);
    rig.unplug();
    for (Future<Integer> call : calls) {
      assertThatThrownBy(call::get).hasCauseInstanceOf(DeviceGoneException.class);
    }
  }

  @Test
  void lieFailsEveryRequestInFlight() throws Exception {
    start();
    List<Future<Integer>> calls = List.of(inBackground(() -> call(1)), inBackground(() -> call(2)));
    fake.take();
    fake.take().finishClaiming(2);
    for (Future<Integer> call : calls) {
      assertThatThrownBy(call::get).hasMessageContaining("2 bytes to buffers of 1");
    }
    assertThat(rig.awaitFailure()).contains("2 bytes");
  }

  @Test
  void interruptedCallerLeavesItsMemoryWithTheDeviceAndLeaksNothing() throws Exception {
    start();
    for (int round = 0; round < 2 * REQUESTS; round++) {
      Chain abandoned = abandon();
      assertThat(freeRequests()).isEqualTo(REQUESTS - 1);
      answer(abandoned);
      assertThat(freeRequests()).isEqualTo(REQUESTS);
    }
    fake.serve(RequestQueueTest::answer);
    assertThat(call(8)).isEqualTo(9);
  }

  @Test
  void laterRequestCannotOvertakeAnAbandonedOne() throws Exception {
    start();
    Chain abandoned = abandon();
    CompletableFuture<Thread> caller = new CompletableFuture<>();
    Future<Integer> later =
        inBackground(
            () -> {
              caller.complete(Thread.currentThread());
              return call(5);
            });
    await("the caller to wait", () -> caller.join().getState() == Thread.State.TIMED_WAITING);
    assertThat(fake.heldChains()).isZero();
    answer(abandoned);
    answer(fake.take());
    assertThat(later.get()).isEqualTo(6);
  }

  @Test
  void abandonedRequestThatNeverFinishesFailsTheNextCaller() throws Exception {
    fake.withTimeout(SHORT);
    start();
    submit(queue.begin(), 1).close();
    assertThatThrownBy(() -> call(2)).hasMessageContaining("did not answer");
  }

  @Test
  void requestBeforeTheStartIsRefused() {
    Probe<Request> hasty = new Probe<>((d, c) -> submit(d.requestQueue(0, 1, 2, 2).begin(), 1));
    rig = VirtioRig.start(fake, hasty);
    assertThat(rig.awaitFailure()).contains("start the device before");
    assertThat(fake.notifications()).isZero();
  }

  private void start() {
    Probe<RequestQueue> probe = new Probe<>((d, c) -> d.requestQueue(0, REQUESTS, 2, 2));
    rig = VirtioRig.start(fake, probe);
    queue = probe.get();
  }

  private Chain abandon() throws Exception {
    try (Request request = submit(queue.begin(), 1)) {
      Thread.currentThread().interrupt();
      assertThatThrownBy(request::await).isInstanceOf(InterruptedIOException.class);
      assertThat(Thread.interrupted()).isTrue();
    }
    return fake.take();
  }

  private int freeRequests() throws IOException {
    List<Request> taken = new ArrayList<>();
    for (int i = 0; i <= REQUESTS; i++) {
      queue.tryBegin().ifPresent(taken::add);
    }
    taken.forEach(Request::close);
    return taken.size();
  }

  private int call(int question) throws IOException {
    try (Request request = queue.begin()) {
      assertThat(submit(request, question).await()).isEqualTo(1);
      return request.bytes().get(1);
    }
  }

  private static Request submit(Request request, int question) throws IOException {
    request.bytes().put(0, (byte) question);
    return request.readable(0, 1).writable(1, 1).submit();
  }

  private static void answer(Chain chain) {
    chain.finish((byte) (chain.input().get() + 1));
  }
}
