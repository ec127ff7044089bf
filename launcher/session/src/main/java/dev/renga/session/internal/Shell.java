package dev.renga.session.internal;

import dev.renga.session.link.Lines;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.lang.System.Logger.Level;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import org.apache.felix.gogo.runtime.Closure;
import org.apache.felix.gogo.runtime.CommandNotFoundException;
import org.apache.felix.gogo.runtime.EOFError;
import org.apache.felix.service.command.CommandProcessor;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Converter;
import org.apache.felix.service.command.Job;
import org.apache.felix.service.command.Result;
import org.jspecify.annotations.Nullable;

/**
 * A Gogo session that behaves like a program: a command succeeds or fails, and a failure is one
 * line on the error stream. One thread runs its commands; any thread may cancel it.
 */
final class Shell implements AutoCloseable {
  /** The variable that tells a command that a person is at the terminal. */
  static final String INTERACTIVE = "renga.interactive";

  /** The variable in which a command leaves a future of what it has started, such as a server. */
  private static final String ONGOING = "renga.ongoing";

  private static final System.Logger LOG = System.getLogger(Shell.class.getName());

  /** Waits for the tree, and says whether it has settled. */
  interface Settler {
    boolean settle(Duration limit) throws InterruptedException;
  }

  /** A wait that an interrupt ends. */
  interface Wait<T> {
    T get() throws InterruptedException;
  }

  private final CommandSession session;
  private final PrintStream out;
  private final PrintStream err;
  private final Settler settler;
  private final Wait<Optional<String>> shutdown;
  private final Consumer<Shell> onClose;
  private volatile @Nullable String cancelled;
  private volatile boolean remote;
  private volatile boolean stoppedFramework;
  private volatile boolean lastJobFailed;
  private @Nullable Thread waiting;

  Shell(
      CommandProcessor processor,
      Streams streams,
      Settler settler,
      Wait<Optional<String>> shutdown,
      Consumer<Shell> onClose) {
    this.shutdown = shutdown;
    this.settler = settler;
    this.onClose = onClose;
    out = new PrintStream(new Output(streams.out()), true, StandardCharsets.UTF_8);
    err = new PrintStream(new Output(streams.err()), true, StandardCharsets.UTF_8);
    session =
        processor.createSession(
            new FilterInputStream(streams.in()) {
              @Override
              public void close() {}
            },
            new Output(streams.out()),
            new Output(streams.err()));
    GogoBuiltins.prepare(session);
    // Gogo's text tools print their own error and leave a status, which only a listener sees.
    session.setJobListener(
        (job, before, now) -> {
          if (now == Job.Status.Done && before == Job.Status.Foreground && job.parent() == null) {
            Result result = job.result();
            lastJobFailed = result != null && !result.isSuccess();
          }
        });
  }

  CommandSession session() {
    return session;
  }

  /** Waits for the tree, then runs a command line and prints its value. True if it succeeded. */
  boolean run(String line, Duration settleLimit) {
    settle(settleLimit);
    lastJobFailed = false;
    session.put(Closure.PIPE_EXCEPTION, null);
    session.put(ONGOING, null);
    try {
      Object value = session.execute(line);
      session.put("_", value);
      if (value != null) {
        out.println(session.format(value, Converter.INSPECT));
      }
    } catch (Exception | StackOverflowError e) {
      LOG.log(Level.INFO, "the command failed: " + line, e);
      session.put("exception", e);
      String reason = cancelled;
      if (remote || !(e instanceof KnownFailure)) {
        report(reason != null ? reason : describe(e));
      }
      return false;
    }
    String reason = cancelled;
    if (reason != null) {
      report(reason);
      return false;
    }
    return !lastJobFailed && session.get(Closure.PIPE_EXCEPTION) == null;
  }

  /** Waits until what the last command has started ends, or the shell is cancelled. */
  void awaitOngoing() {
    if (!isCancelled() && session.get(ONGOING) instanceof Future<?> end) {
      interruptibly(() -> hasSucceeded(end), false);
    }
  }

  private static boolean hasSucceeded(Future<?> end) throws InterruptedException {
    try {
      end.get();
      return true;
    } catch (ExecutionException | CancellationException e) {
      LOG.log(Level.INFO, "what the last command started has failed", e);
      return false;
    }
  }

  /** Waits for the tree. False if the time ran out or the shell was cancelled. */
  boolean settle(Duration limit) {
    return interruptibly(() -> settler.settle(limit), false);
  }

  /** Waits for something, but answers {@code otherwise} once the shell is cancelled. */
  <T> T interruptibly(Wait<T> wait, T otherwise) {
    synchronized (this) {
      if (cancelled != null) {
        return otherwise;
      }
      waiting = Thread.currentThread();
    }
    try {
      return wait.get();
    } catch (InterruptedException e) {
      return otherwise;
    } finally {
      synchronized (this) {
        waiting = null;
        // The interrupt was for the wait alone, and would close the next channel that is used.
        Thread.interrupted();
      }
    }
  }

  /**
   * Interrupts what the shell is running, and makes that and every later command fail for the given
   * reason. It is final because an interrupt may close the channels of a Gogo session.
   */
  void cancel(String reason) {
    synchronized (this) {
      if (cancelled != null) {
        return;
      }
      cancelled = reason;
      if (waiting != null) {
        waiting.interrupt();
      }
    }
    session.close();
  }

  boolean isCancelled() {
    return cancelled != null;
  }

  /** The user of this shell does not see the lines that the instance itself shows. */
  void noteRemote() {
    remote = true;
  }

  void noteStoppedFramework() {
    stoppedFramework = true;
  }

  /** Whether a command of this shell asked the framework to stop. */
  boolean hasStoppedFramework() {
    return stoppedFramework;
  }

  /** Waits for the drivers to shut down. False, with a line, if writes may have been lost. */
  boolean awaitShutdown() {
    Optional<String> fault = interruptibly(shutdown, Optional.empty());
    fault.ifPresent(this::report);
    return fault.isEmpty();
  }

  @Override
  public void close() {
    session.close();
    onClose.accept(this);
  }

  private void report(String message) {
    err.println(Lines.forUser(message));
  }

  private static String describe(Throwable error) {
    if (error instanceof CommandNotFoundException unknown) {
      return "no command is named " + unknown.getCommand() + "; help lists them";
    }
    if (error instanceof EOFException && error.getCause() instanceof EOFError) {
      return "the command is incomplete: " + error.getMessage();
    }
    String message = Lines.describe(error);
    String mismatch = "Cannot coerce ";
    if (message.startsWith(mismatch) && message.contains("(")) {
      String name = message.substring(mismatch.length(), message.indexOf('('));
      return "wrong arguments for " + name + "; see help " + name;
    }
    return message;
  }

  /** Commands print through streams that swallow errors, so a broken one must end the command. */
  private final class Output extends OutputStream {
    private final OutputStream target;

    Output(OutputStream target) {
      this.target = target;
    }

    @Override
    public void write(int b) throws IOException {
      write(new byte[] {(byte) b}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
      try {
        target.write(bytes, offset, length);
        target.flush();
      } catch (IOException e) {
        cancel("cannot write the output: " + Lines.describe(e));
        throw e;
      }
    }
  }
}
