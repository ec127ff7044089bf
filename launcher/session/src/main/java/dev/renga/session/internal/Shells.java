package dev.renga.session.internal;

import dev.renga.manager.DeviceManager;
import dev.renga.session.link.Launch;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.apache.felix.service.command.CommandProcessor;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Job;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.framework.ServiceReference;
import org.osgi.service.condition.Condition;

/** Opens the shells of an instance, and ends their commands when it stops. Thread-safe. */
final class Shells {
  /** How long a script waits for the tree before each command. */
  static final Duration SETTLE_LIMIT = Duration.ofSeconds(60);

  /** How long a person waits, who may be asking just why the tree does not settle. */
  static final Duration BRIEF_SETTLE_LIMIT = Duration.ofSeconds(5);

  private static final System.Logger LOG = System.getLogger(Shells.class.getName());
  private static final Duration SERVICE_LIMIT = Duration.ofSeconds(30);
  private static final Duration VOLUME_LIMIT = Duration.ofMinutes(5);
  private static final List<String> ONE_OF_EACH_SCOPE =
      List.of("dev:tree", "driver:list", "devfs:ls", "power:off");
  private static final String STOPPING = "the instance is shutting down";

  private final BundleContext context;
  private final CommandProcessor processor;
  private final Set<Shell> open = ConcurrentHashMap.newKeySet();
  private final CountDownLatch stopping = new CountDownLatch(1);

  /** The manager at the time of the request to stop. */
  private volatile @Nullable DeviceManager lastManager;

  Shells(BundleContext context, CommandProcessor processor) {
    this.context = context;
    this.processor = processor;
  }

  /**
   * Waits for the device manager, its commands and the first settle.
   *
   * @throws InterruptedException if the instance is stopped meanwhile
   */
  DeviceManager awaitBoot() throws IOException, InterruptedException {
    DeviceManager manager = awaitServices();
    try (Shell shell = open(Streams.none())) {
      if (!shell.settle(SETTLE_LIMIT) && !isStopping()) {
        LOG.log(
            Level.WARNING,
            "the tree has not settled in " + SETTLE_LIMIT.toSeconds() + " s; see dev:tree");
      }
    }
    if (isStopping()) {
      throw new InterruptedException(STOPPING);
    }
    return manager;
  }

  /**
   * Waits until the boot volume's drivers are in.
   *
   * @throws IOException with the cause, if there is no such volume or it cannot be read
   */
  void awaitBootVolume() throws IOException, InterruptedException {
    String filter = "(" + Condition.CONDITION_ID + "=" + Launch.BOOT_VOLUME + ")";
    long deadline = System.nanoTime() + VOLUME_LIMIT.toNanos();
    try {
      while (System.nanoTime() - deadline < 0) {
        for (ServiceReference<Condition> done :
            context.getServiceReferences(Condition.class, filter)) {
          if (done.getProperty("renga.failure") instanceof String failure) {
            throw new IOException(failure);
          }
          return;
        }
        if (stopping.await(5, TimeUnit.MILLISECONDS)) {
          throw new InterruptedException(STOPPING);
        }
      }
    } catch (InvalidSyntaxException e) {
      throw new AssertionError("the filter is fixed", e);
    }
    throw new IOException("the boot volume was not read in " + VOLUME_LIMIT.toSeconds() + " s");
  }

  /** Gogo tells nobody of a new command, so this looks again at short intervals. */
  private DeviceManager awaitServices() throws IOException, InterruptedException {
    long deadline = System.nanoTime() + SERVICE_LIMIT.toNanos();
    OutputStream nowhere = OutputStream.nullOutputStream();
    try (CommandSession probe =
        processor.createSession(InputStream.nullInputStream(), nowhere, nowhere)) {
      while (true) {
        DeviceManager manager = manager();
        String missing = manager == null ? "the device manager" : missingCommand(probe);
        if (manager != null && missing == null) {
          return manager;
        }
        if (System.nanoTime() - deadline > 0) {
          throw new IOException("cannot boot: " + missing + " did not start; see the home's log");
        }
        if (stopping.await(5, TimeUnit.MILLISECONDS)) {
          throw new InterruptedException(STOPPING);
        }
      }
    }
  }

  private static @Nullable String missingCommand(CommandSession probe) {
    for (String command : ONE_OF_EACH_SCOPE) {
      if (probe.get(command) == null) {
        return "the command " + command;
      }
    }
    return null;
  }

  /** A new shell. Once the instance is stopping it is cancelled from the start. */
  Shell open(Streams streams) {
    Shell shell = new Shell(processor, streams, this::settle, this::awaitShutdown, open::remove);
    open.add(shell);
    if (isStopping()) {
      shell.cancel(STOPPING);
    }
    return shell;
  }

  /** Cancels every shell, except the one whose command is running on this thread. */
  void stop() {
    lastManager = manager();
    Job job = Job.Utils.current();
    for (Shell shell : open) {
      if (job != null && job.session() == shell.session()) {
        shell.noteStoppedFramework();
      }
    }
    stopping.countDown();
    for (Shell shell : open) {
      if (!shell.hasStoppedFramework()) {
        shell.cancel(STOPPING);
      }
    }
  }

  /** Once the instance is stopping: waits for the drivers, and says what they could not flush. */
  Optional<String> awaitShutdown() throws InterruptedException {
    DeviceManager manager = lastManager;
    if (manager == null) {
      return Optional.empty();
    }
    manager.shutDown();
    return manager.shutdownFault();
  }

  boolean isStopping() {
    return stopping.getCount() == 0;
  }

  void awaitStop() throws InterruptedException {
    stopping.await();
  }

  private boolean settle(Duration limit) throws InterruptedException {
    DeviceManager manager = isStopping() ? null : manager();
    return manager == null || manager.settle(limit);
  }

  /** Looked up for each use, since the session outlasts an update of the manager's bundle. */
  private @Nullable DeviceManager manager() {
    ServiceReference<DeviceManager> reference = context.getServiceReference(DeviceManager.class);
    return reference == null ? null : context.getService(reference);
  }
}
