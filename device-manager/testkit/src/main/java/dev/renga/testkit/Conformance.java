package dev.renga.testkit;

import com.sun.management.UnixOperatingSystemMXBean;
import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.CharHandle;
import dev.renga.devfs.Devfs;
import dev.renga.devfs.DevfsEntry;
import dev.renga.driver.Driver;
import dev.renga.manager.NodeState;
import dev.renga.manager.PowerException;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * The checks that every driver must pass: it attaches and detaches repeatedly, survives a failure
 * at each step of its attach, suspends, is unplugged during I/O, and leaks nothing.
 *
 * <pre>
 * &#64;TestFactory
 * Stream&lt;DynamicTest&gt; conforms() {
 *   return Conformance.of(new ClockDriver(), () -&gt; new FakeRegisters(0x20)).tests();
 * }
 * </pre>
 *
 * <p>Immutable. Each check gets a fresh device, and all share the one driver, as nodes do.
 *
 * @param <H> the kind of device
 */
public final class Conformance<H extends FakeHardware> {
  private static final int CYCLES = 10;

  /** Of a long attach's register accesses, this many at each end are made to fail. */
  private static final int ACCESSES = 16;

  private final Driver driver;
  private final Supplier<H> hardware;
  private final Exercise<H> exercise;
  private final Duration patience;

  /**
   * One short round of I/O, which may assert what it reads. It runs many times on one device.
   *
   * @param <H> the kind of device
   */
  @ConsumerType
  @FunctionalInterface
  public interface Exercise<H> {
    /** Opens what the driver published, uses it and closes it. */
    void run(Devfs devfs, H device) throws Exception;
  }

  private interface Check {
    void run(Trial trial) throws Exception;
  }

  private Conformance(
      Driver driver, Supplier<H> hardware, Exercise<H> exercise, Duration patience) {
    this.driver = driver;
    this.hardware = hardware;
    this.exercise = exercise;
    this.patience = patience;
  }

  /**
   * Checks a driver on devices that work. The I/O is a read of all that it publishes.
   *
   * @param hardware makes a new device for each call
   */
  public static <H extends FakeHardware> Conformance<H> of(Driver driver, Supplier<H> hardware) {
    return new Conformance<>(
        driver, hardware, (devfs, device) -> readEverything(devfs), Duration.ofSeconds(10));
  }

  /** Uses this I/O instead. The more of the driver it reaches, the more the checks show. */
  public Conformance<H> exercising(Exercise<H> exercise) {
    return new Conformance<>(driver, hardware, exercise, patience);
  }

  /** Sets how long a call or a thread may take to end: 10 seconds at first. */
  public Conformance<H> within(Duration patience) {
    return new Conformance<>(driver, hardware, exercise, patience);
  }

  /** The checks, for a {@code @TestFactory} method to return. */
  public Stream<DynamicTest> tests() {
    return Stream.of(
        test("attaches and detaches repeatedly", Conformance::cycle),
        test("survives a failure at each step of its attach", Conformance::failEachStep),
        test("suspends and resumes", Conformance::suspend),
        test("is unplugged during I/O", trial -> unplug(trial, false)),
        test("is unplugged while the device stalls", trial -> unplug(trial, true)),
        test("keeps no memory or file of a detached node", this::leakNothing));
  }

  private DynamicTest test(String name, Check check) {
    return DynamicTest.dynamicTest(
        name,
        () -> {
          // The failures are made on purpose, and their log would bury the one that matters.
          Logger log = Logger.getLogger("dev.renga.manager");
          Level level = log.getLevel();
          log.setLevel(Level.OFF);
          H device = hardware.get();
          try (Trial trial =
              new Trial(driver, device, devfs -> exercise.run(devfs, device), patience)) {
            trial.expectWorking("after the first attach");
            check.run(trial);
          } finally {
            log.setLevel(level);
          }
        });
  }

  private static void cycle(Trial trial) {
    for (int round = 1; round <= CYCLES; round++) {
      trial.detach();
      trial.expectClean("after detach " + round);
      trial.attach();
      trial.expectWorking("after attach " + (round + 1));
    }
    trial.remove();
    trial.expectClean("after the device was removed");
  }

  private static void failEachStep(Trial trial) {
    List<String> steps = trial.driver.steps();
    for (int i = 0; i < steps.size(); i++) {
      if (i >= ACCESSES && i < steps.size() - ACCESSES && !steps.get(i).startsWith("context.")) {
        continue;
      }
      String when = "after " + steps.get(i) + " failed (step " + (i + 1) + " of the attach)";
      trial.detach();
      trial.driver.failAt(i);
      trial.attach();
      if (trial.node().state() == NodeState.ATTACHED) {
        trial.expectWorking(when + " and the driver went on");
        trial.detach();
      }
      trial.expectClean(when);
      trial.driver.failAt(-1);
      trial.attach();
      trial.expectWorking("on the next attach " + when);
    }
  }

  private static void suspend(Trial trial) throws InterruptedException {
    suspendOrFail(trial);
    trial.manager().resume();
    trial.expectWorking("after a resume");
    Trial.Client client = trial.startClient();
    for (int round = 1; round <= 3; round++) {
      suspendOrFail(trial);
      trial.manager().resume();
    }
    String when = "after a resume under load";
    client.awaitEnd(when).ifPresent(error -> Trial.fail(when, "I/O failed: " + error, error));
    trial.expectWorking(when);
    suspendOrFail(trial);
    trial.remove();
    trial.expectClean("after the device was removed while suspended");
  }

  private static void suspendOrFail(Trial trial) throws InterruptedException {
    try {
      trial.manager().suspend();
    } catch (PowerException e) {
      Trial.fail("on suspending", String.valueOf(e.getMessage()), e);
    }
  }

  private static void unplug(Trial trial, boolean stalled) {
    if (stalled) {
      trial.hardware.stall();
    }
    Trial.Client client = trial.startClient();
    if (!stalled) {
      client.error().ifPresent(error -> Trial.fail("under load", "I/O failed: " + error, error));
    }
    trial.unplug();
    String when = "after an unplug";
    // What a vanished device gave last may be wrong, so the client's own assertions may fail.
    client
        .awaitEnd(when)
        .filter(
            error ->
                error instanceof RuntimeException || error.getCause() instanceof RuntimeException)
        .ifPresent(error -> Trial.fail(when, "a client got " + error, error));
    trial.expectClean(when);
  }

  private void leakNothing(Trial trial) {
    long files = openFiles();
    for (int round = 0; round < CYCLES; round++) {
      trial.attach();
      trial.expectWorking("after a restart");
    }
    String when = "after " + CYCLES + " restarts";
    if (openFiles() - files >= CYCLES) {
      Trial.fail(when, (openFiles() - files) + " more files are open; use context.own", null);
    }
    trial.detach();
    // A fake device may well remember its last driver.
    BooleanSupplier collected =
        () -> {
          System.gc();
          return trial.driver.liveContexts() <= 1;
        };
    if (!DriverRig.comes(patience, collected)) {
      Trial.fail(
          when,
          "the contexts of "
              + trial.driver.liveContexts()
              + " detached nodes are still reachable; keep a node's state out of static fields"
              + " and the driver's own",
          null);
    }
  }

  private static long openFiles() {
    return ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix
        ? unix.getOpenFileDescriptorCount()
        : 0;
  }

  private static void readEverything(Devfs devfs) throws IOException {
    for (DevfsEntry entry : devfs.list()) {
      if (entry.kind() == DevfsEntry.Kind.BLOCK) {
        try (BlockHandle disk = devfs.openBlock(entry.path())) {
          disk.read(ByteBuffer.allocate(disk.blockSize()), 0);
        }
      } else if (entry.kind() == DevfsEntry.Kind.CHAR) {
        try (CharHandle stream = devfs.openChar(entry.path())) {
          stream.read(ByteBuffer.allocate(4096), Duration.ZERO);
        }
      }
    }
  }
}
