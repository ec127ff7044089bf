package dev.renga.session.internal;

import dev.renga.session.link.Launch;
import java.io.IOError;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Optional;
import org.apache.felix.gogo.jline.Highlighter;
import org.apache.felix.gogo.jline.Parser;
import org.apache.felix.gogo.runtime.CommandSessionImpl;
import org.apache.felix.service.command.CommandSession;
import org.jline.builtins.Completers;
import org.jline.reader.EndOfFileException;
import org.jline.reader.LineReader;
import org.jline.reader.LineReaderBuilder;
import org.jline.reader.UserInterruptException;
import org.jline.terminal.Terminal;
import org.jline.terminal.TerminalBuilder;

/** The console on a terminal: line editing, history and completion. */
final class TerminalConsole {
  private static final System.Logger LOG = System.getLogger(TerminalConsole.class.getName());
  private static final String BANNER =
      "Renga: help lists the commands, Tab completes, Ctrl-D shuts down.";

  private final Shells shells;
  private final Launch launch;
  private final Terminal terminal;
  private volatile Shell shell;
  private volatile LineReader reader;

  private TerminalConsole(Shells shells, Launch launch, Terminal terminal) {
    this.shells = shells;
    this.launch = launch;
    this.terminal = terminal;
    shell = openShell();
    reader = newReader(shell.session());
  }

  /** Runs commands until the user leaves or the instance stops. */
  static void run(Shells shells, Launch launch) throws IOException {
    // JLine finds its terminal provider through the context class loader.
    Thread.currentThread().setContextClassLoader(Terminal.class.getClassLoader());
    try (Terminal terminal =
        TerminalBuilder.builder()
            .name("renga")
            .system(true)
            .jna(false)
            .jansi(false)
            .dumb(true)
            .nativeSignals(false)
            .build()) {
      new TerminalConsole(shells, launch, terminal).loop();
    } catch (IOError e) {
      LOG.log(Level.INFO, "the terminal has gone", e);
    }
  }

  private void loop() {
    terminal.handle(Terminal.Signal.INT, signal -> shell.cancel("interrupted"));
    launch.showMessagesOn(line -> reader.printAbove(line));
    try {
      shell.run("dev:tree", Shells.BRIEF_SETTLE_LIMIT);
      reader.printAbove("\n" + BANNER);
      for (Optional<String> line = read(); line.isPresent(); line = read()) {
        if (!line.get().isBlank()) {
          shell.run(line.get(), Shells.BRIEF_SETTLE_LIMIT);
          // What the command set off is then reported before the next prompt.
          shell.settle(Shells.BRIEF_SETTLE_LIMIT);
        }
      }
    } finally {
      launch.showMessagesOn(null);
      shell.close();
    }
  }

  private Optional<String> read() {
    if (shells.isStopping()) {
      return Optional.empty();
    }
    if (shell.isCancelled()) {
      renewShell();
    }
    try {
      return Optional.of(shell.interruptibly(() -> reader.readLine("renga> "), "exit"))
          .filter(line -> !Script.isExit(line));
    } catch (UserInterruptException | EndOfFileException e) {
      return Optional.empty();
    }
  }

  /** A cancelled shell is spent. Its successor has the same variables and folder. */
  private void renewShell() {
    Shell spent = shell;
    Shell fresh = openShell();
    ((CommandSessionImpl) spent.session()).getVariables().forEach(fresh.session()::put);
    fresh.session().currentDir(spent.session().currentDir());
    spent.close();
    reader = newReader(fresh.session());
    shell = fresh;
    // Other bundles fill in the table of completions when they hear of a command.
    fresh.run("", Duration.ZERO);
  }

  private Shell openShell() {
    Shell opened = shells.open(new Streams(terminal.input(), terminal.output(), terminal.output()));
    opened.session().put(Shell.INTERACTIVE, true);
    GogoBuiltins.attach(opened.session(), terminal);
    return opened;
  }

  private LineReader newReader(CommandSession session) {
    LineReader built =
        LineReaderBuilder.builder()
            .terminal(terminal)
            .parser(new Parser())
            .highlighter(new Highlighter(session))
            .completer(new Completers.Completer(new Completion(session)))
            .variable(LineReader.HISTORY_FILE, launch.home().resolve("history"))
            .option(LineReader.Option.AUTO_FRESH_LINE, true)
            .option(LineReader.Option.DISABLE_EVENT_EXPANSION, true)
            .build();
    session.put(".reader", built);
    return built;
  }
}
