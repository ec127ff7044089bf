package dev.renga.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.renga.devfs.CharDevice;
import dev.renga.driver.Action;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.hardware.DmaSpace;
import dev.renga.hardware.Registers;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A sound driver passes every check, and each flaw that is put into it fails the right one. */
class ConformanceTest {
  private static final int CONTROL = 0;
  private static final int REQUEST = 4;
  private static final int ANSWER = 8;

  private final List<AutoCloseable> mess = new CopyOnWriteArrayList<>();
  @TempDir Path folder;

  enum Flaw {
    NONE,
    ATTACHES_ONCE,
    NO_RESET,
    LATE_RESET,
    RESET_THROWS,
    DMA_WITHOUT_RESET,
    DMA_FROM_THE_BUS,
    OWN_THREAD,
    SWALLOWS_A_FAILURE,
    REFUSES_SUSPEND,
    NO_RESUME,
    NO_ABORT,
    TRUSTS_THE_DEVICE,
    KEEPS_CONTEXTS,
    KEEPS_A_FILE
  }

  /** While it is on, the device answers each request with an interrupt. */
  private static FakeRegisters device() {
    FakeRegisters device = new FakeRegisters(0x10);
    return device
        .runsWhile(() -> device.get(CONTROL) != 0)
        .onWrite(
            REQUEST,
            value -> {
              if (device.isRunning()) {
                device.raise();
              }
            })
        .onWrite(ANSWER, value -> device.lower());
  }

  private final class Flawed implements Driver {
    private final Flaw flaw;
    private final List<DriverContext> seen = new ArrayList<>();

    Flawed(Flaw flaw) {
      this.flaw = flaw;
    }

    @Override
    public void attach(DriverContext context) throws IOException {
      Registers registers = context.registers(0);
      misbehave(context);
      Action off = () -> registers.write32(CONTROL, 0);
      Action on = () -> registers.write32(CONTROL, 1);
      if (!Set.of(Flaw.NO_RESET, Flaw.LATE_RESET, Flaw.DMA_WITHOUT_RESET).contains(flaw)) {
        context.onReset(off);
      }
      if (flaw == Flaw.DMA_WITHOUT_RESET) {
        context.own(off::run);
      }
      registers.write32(CONTROL, 1);
      Semaphore answers = new Semaphore(0);
      Action abort = () -> answers.release(1 << 20);
      mess.add(() -> answers.release(1 << 20));
      try {
        context.interrupt(
            0,
            () -> {
              registers.write32(ANSWER, 1);
              answers.release();
              return true;
            });
      } catch (IOException e) {
        if (flaw != Flaw.SWALLOWS_A_FAILURE) {
          throw e;
        }
      }
      if (flaw == Flaw.LATE_RESET) {
        context.onReset(off);
      }
      if (flaw != Flaw.NO_ABORT) {
        context.onAbort(abort);
      }
      context.onSuspend(off, flaw == Flaw.NO_RESUME ? () -> {} : on);
      context.publish("thing", new Asker(registers, answers, flaw));
    }

    private void misbehave(DriverContext context) throws IOException {
      Action broken =
          () -> {
            throw new IOException("broken");
          };
      switch (flaw) {
        case ATTACHES_ONCE -> {
          if (seen.add(context) && seen.size() > 1) {
            throw new IOException("already attached");
          }
        }
        case RESET_THROWS -> context.onReset(broken);
        case REFUSES_SUSPEND -> context.onSuspend(broken, () -> {});
        case DMA_FROM_THE_BUS -> context.bus(DmaSpace.class).allocate(64, 1);
        case KEEPS_CONTEXTS -> seen.add(context);
        case KEEPS_A_FILE -> mess.add(Files.newOutputStream(folder.resolve("log")));
        case OWN_THREAD -> {
          ExecutorService pool = Executors.newSingleThreadExecutor();
          pool.execute(() -> {});
          mess.add(pool::shutdown);
        }
        default -> context.dma(64, 1);
      }
    }
  }

  private record Asker(Registers registers, Semaphore answers, Flaw flaw) implements CharDevice {
    @Override
    public int read(ByteBuffer into) throws IOException {
      registers.write32(REQUEST, 1);
      answers.acquireUninterruptibly();
      int length = registers.read32(ANSWER);
      if (length != 1 && flaw != Flaw.TRUSTS_THE_DEVICE) {
        throw new DeviceGoneException("the answer has a length of " + length);
      }
      into.put(new byte[length]);
      return length;
    }
  }

  @AfterEach
  void tidy() throws Exception {
    for (AutoCloseable each : mess) {
      each.close();
    }
  }

  @TestFactory
  Stream<DynamicTest> aSoundDriverPasses() {
    return Conformance.of(new Flawed(Flaw.NONE), ConformanceTest::device).tests();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "ATTACHES_ONCE | repeatedly | after attach 2, the node is failed: tested: already attached",
        "NO_RESET | repeatedly | after detach 1, the device still runs",
        "LATE_RESET | each step | after context.interrupt failed (step 4 of the attach), the device",
        "RESET_THROWS | repeatedly | its onReset action threw java.io.IOException: broken",
        "DMA_WITHOUT_RESET | repeatedly | takes DMA memory but has no onReset",
        "DMA_FROM_THE_BUS | repeatedly | 64 bytes of DMA memory are still allocated",
        "OWN_THREAD | repeatedly | still runs; use context.thread",
        "SWALLOWS_A_FAILURE | each step | (step 4 of the attach) and the driver went on",
        "REFUSES_SUSPEND | suspends | on suspending",
        "NO_RESUME | suspends | after a resume",
        "NO_ABORT | stalls | after an unplug, a client's call does not return",
        "TRUSTS_THE_DEVICE | stalls | after an unplug, a client got",
        "KEEPS_CONTEXTS | no memory | the contexts of 11 detached nodes are still reachable",
        "KEEPS_A_FILE | no memory | more files are open"
      })
  void aFlawIsCaughtAndNamed(Flaw flaw, String check, String message) {
    // A short patience ends the check soon. On a busy machine it ends it too soon, so it grows.
    Throwable caught = null;
    for (int millis = 100; millis <= 6400 && !names(caught, message); millis *= 4) {
      DynamicTest test =
          Conformance.of(new Flawed(flaw), ConformanceTest::device)
              .within(Duration.ofMillis(millis))
              .tests()
              .filter(each -> each.getDisplayName().contains(check))
              .findFirst()
              .orElseThrow();
      caught = catchThrowable(test.getExecutable()::execute);
    }
    assertThat(caught).isInstanceOf(AssertionError.class).hasMessageContaining(message);
  }

  private static boolean names(Throwable caught, String message) {
    return caught != null && String.valueOf(caught.getMessage()).contains(message);
  }
}
