package dev.renga.session.internal;

import dev.renga.session.link.Launch;
import dev.renga.session.link.Lines;
import java.io.InputStream;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/**
 * The console when standard input is a pipe or a file. As in a shell, a command that fails does not
 * keep the next from running; but the process then ends with status 1.
 */
final class ScriptConsole {
  private ScriptConsole() {}

  /** Runs commands until the input ends or the instance stops. */
  static void run(Shells shells, Launch launch) {
    try (Shell shell = shells.open(Streams.standard(InputStream.nullInputStream()))) {
      Optional<String> command = Optional.of("dev:tree");
      Script script = new Script(Streams.standardInput());
      while (command.isPresent() && !shells.isStopping()) {
        if (!shell.run(command.get(), Shells.SETTLE_LIMIT)) {
          launch.fail();
        }
        if (shell.isCancelled() || shell.hasStoppedFramework()) {
          return;
        }
        command = shell.interruptibly(() -> next(script), Optional.empty());
      }
      shell.settle(Shells.SETTLE_LIMIT);
    }
  }

  /** No interrupt ends a read of standard input, so another thread does the reading. */
  private static Optional<String> next(Script script) throws InterruptedException {
    FutureTask<Optional<String>> read = new FutureTask<>(script::next);
    new Thread(read, "renga-input").start();
    try {
      return read.get();
    } catch (ExecutionException e) {
      throw new IllegalStateException("cannot read commands: " + Lines.describe(e), e);
    }
  }
}
