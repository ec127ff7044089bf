package dev.renga.console.internal;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import dev.renga.console.Output;
import dev.renga.devfs.CharDevice;
import dev.renga.driver.DriverContext;
import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.Registers;
import dev.renga.node.MemoryWindow;
import dev.renga.roster.Registration;
import dev.renga.roster.Rule;
import dev.renga.testkit.DriverRig;
import dev.renga.testkit.FakeHardware;
import dev.renga.testkit.FakeRegisters;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class DevTraceTest {
  @RegisterExtension final Console console = new Console();
  private final FakeRegisters device = new FakeRegisters(0x10).set(4, 0x2a);
  private final Semaphore served = new Semaphore(0);
  private volatile int readsPerRequest = 1;

  @BeforeEach
  void attach() {
    device.onWrite(0, value -> device.raise()).onWrite(8, value -> device.lower());
    device.plug(console.rig, Rule.forDriver("thing"), this::drive);
    console.rig.settle();
  }

  private void drive(DriverContext context) throws IOException {
    Registers registers = context.registers(0);
    context.interrupt(
        0,
        () -> {
          registers.write8(8, 1);
          served.release();
          return true;
        });
    context.publish(
        "thing",
        new CharDevice() {
          @Override
          public int read(ByteBuffer into) throws IOException {
            registers.write32(0, 7);
            served.acquireUninterruptibly();
            for (int i = 1; i < readsPerRequest; i++) {
              registers.read16(4);
            }
            into.put((byte) registers.read16(4));
            return 1;
          }
        });
  }

  private static List<String> words(String trace) {
    return trace.lines().map(line -> line.replaceFirst(" *[0-9.]+  device +", "")).toList();
  }

  @Test
  void aCommandIsFollowedByItsRequestsAccessesAndInterruptsInOrder() throws Exception {
    List<String> lines = words(console.run("dev:trace device 'devfs:read thing --length 1'"));
    assertThat(lines.get(0)).contains(" 2a ");
    assertThat(lines)
        .endsWith(
            "request 1: read up to 1 bytes",
            "write32 0x0 <- 0x7",
            "interrupt 0",
            "write8 0x8 <- 0x1",
            "read16 0x4 -> 0x2a",
            "done 1: = 1");
  }

  @Test
  void jsonIsTheTraceAlone() throws Exception {
    assertThat(console.json("dev:trace device 'devfs:read thing --length 1'").asJsonArray())
        .map(event -> event.asJsonObject().getString("kind"))
        .containsExactly("request", "write", "interrupt", "write", "read", "done");
    assertThat(console.json("dev:trace board 'devfs:read thing --length 1'").asJsonArray())
        .isEmpty();
  }

  @Test
  void aFailingCommandFailsTheTraceAndStillShowsIt() {
    assertThat(console.failure("dev:trace device 'devfs:write thing x'")).contains("written");
    assertThat(console.out.text()).contains("failed 1: the device cannot be written");
  }

  @Test
  void aLiveTraceOutlastsARestartAndEndsOnControlC() throws Exception {
    console.session.put(Output.INTERACTIVE, true);
    FutureTask<String> trace = console.start("dev:trace device");
    console.err.await("tracing /device");
    console.rig.manager().restart("/device");
    console.rig.settle();
    device.raise();
    console.out.await("write8 0x8");
    console.pressControlC();
    DriverRig.await("the trace to end", trace::isDone);
    assertThat(words(console.out.text())).containsExactly("interrupt 0", "write8 0x8 <- 0x1");
  }

  @Test
  void itEndsAfterItsCountOrItsTime() throws Exception {
    assertThat(console.run("dev:trace device --seconds 0.01")).isEmpty();
    assertThat(console.run("dev:trace device --count 2 'devfs:sum thing --length 1'"))
        .hasLineCount(3);
  }

  @Test
  void whatDoesNotFitIsCounted() throws Exception {
    readsPerRequest = 65_536;
    assertThat(console.run("dev:trace device 'devfs:read thing --length 1'"))
        .endsWith("lost 5 events, which came faster than they could be shown\n");
  }

  @Test
  void afterATraceARegisterAccessAllocatesNothingAgain() throws Exception {
    AddressSpace silent =
        new AddressSpace() {
          @Override
          public long read(long address, int width) {
            return 0;
          }

          @Override
          public void write(long address, int width, long value) {}
        };
    CompletableFuture<Registers> window = new CompletableFuture<>();
    FakeHardware.node(
            Console.node("quiet")
                .offer(AddressSpace.class, silent)
                .memory(new MemoryWindow("", 0, 8))
                .build())
        .plug(
            console.rig, Rule.forDriver("quiet"), context -> window.complete(context.registers(0)));
    Registers registers = window.get(1, TimeUnit.MINUTES);
    try (Registration trace = console.rig.manager().trace(path -> true, event -> {})) {
      assertThat(bytesPerAccess(registers)).isPositive();
    }
    assertThat(bytesPerAccess(registers)).isZero();
  }

  private static long bytesPerAccess(Registers registers) throws IOException {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long before = threads.getCurrentThreadAllocatedBytes();
    for (int i = 0; i < 10_000; i++) {
      registers.write32(0, registers.read32(4));
    }
    return (threads.getCurrentThreadAllocatedBytes() - before) / 20_000;
  }

  @Test
  void aListenerThatThrowsIsDroppedAndTheDriverGoesOn() throws Exception {
    AtomicInteger calls = new AtomicInteger();
    console
        .rig
        .manager()
        .trace(
            path -> true,
            event -> {
              throw new IllegalStateException("call " + calls.incrementAndGet());
            });
    assertThat(console.run("devfs:read thing --length 1")).contains(" 2a ");
    assertThat(calls).hasValue(1);
  }
}
