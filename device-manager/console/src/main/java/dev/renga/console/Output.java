package dev.renga.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.util.List;
import java.util.Optional;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Process;
import org.jline.reader.LineReader;
import org.jline.terminal.Terminal;

/**
 * A command's standard output, buffered. Text is escaped here, whatever its source. Printing fails
 * once the thread is interrupted or nobody reads, so a long listing ends promptly.
 */
public final class Output implements AutoCloseable {
  /** The session variable that is {@link Boolean#TRUE} where a person is at the terminal. */
  public static final String INTERACTIVE = "renga.interactive";

  private static final int BUFFER_BYTES = 8192;
  private static final int NARROWEST_WRAP = 24;
  private static final int BAR_CELLS = 20;

  private final CommandSession session;
  private final Text text = Text.forLocale();
  private final ByteArrayOutputStream buffer = new ByteArrayOutputStream();
  private final int columns;
  private String bar = "";
  private boolean inArray;

  /** The next command in the pipeline has stopped reading. */
  static final class ReaderGoneException extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  Output(CommandSession session) {
    this.session = session;
    Process process = Process.Utils.current();
    boolean onScreen = process != null && process.isTty(1) && isInteractive();
    int width = onScreen ? width(session) : 0;
    columns = width > 0 ? width : Integer.MAX_VALUE;
  }

  /** The screen's width, or 0. With no terminal in the session, no class of JLine is touched. */
  private static int width(CommandSession session) {
    if (session.get("COLUMNS") instanceof Integer columns) {
      return columns;
    }
    return session.get(".terminal") instanceof Terminal terminal ? terminal.getWidth() : 0;
  }

  CommandSession session() {
    return session;
  }

  /** What the terminal can show. */
  public Text text() {
    return text;
  }

  /** Whether a person is at the terminal. */
  public boolean isInteractive() {
    return Boolean.TRUE.equals(session.get(INTERACTIVE));
  }

  /** Prints one line. */
  public void line(String line) {
    byte[] bytes = (text.escape(line).stripTrailing() + "\n").getBytes(UTF_8);
    write(bytes, bytes.length);
  }

  /**
   * Prints a lead and a body. On a screen, a body too long for it is broken at spaces and goes on
   * after {@code indent}; in a pipe or a file it stays one line, for {@code grep}.
   */
  public void wrapped(String lead, String indent, String body) {
    String rest = text.escape(body);
    String start = lead;
    int room = columns - 1 - lead.length();
    while (room >= NARROWEST_WRAP && rest.length() > room) {
      int space = rest.lastIndexOf(' ', room);
      int end = space > 0 ? space : rest.indexOf(' ', room);
      if (end < 0) {
        break;
      }
      line(start + rest.substring(0, end));
      rest = rest.substring(end).stripLeading();
      start = indent + " ".repeat(Math.max(0, lead.length() - indent.length()));
    }
    line(start + rest);
  }

  /** Prints a blank line, a heading and the items beneath it; nothing if there is no item. */
  public void section(String heading, List<String> items) {
    if (!items.isEmpty()) {
      line("");
      line(heading);
      items.forEach(item -> wrapped("  ", "", item));
    }
  }

  /** Prints a value that {@link Json} describes. */
  public void json(Object value) {
    JsonPrinter.print(value, this);
  }

  /** Prints the next element of an array whose end is not yet known; see {@link #endJsonArray}. */
  public void jsonElement(Object value) {
    byte[] bytes = ((inArray ? ",\n" : "[\n") + JsonPrinter.format(value)).getBytes(UTF_8);
    inArray = true;
    write(bytes, bytes.length);
  }

  /** Ends the array of {@link #jsonElement}, which may have none. */
  public void endJsonArray() {
    line(inArray ? "" : "[");
    line("]");
    inArray = false;
  }

  /** Tells a person something on standard error. A script sees nothing. */
  public void note(String note) {
    if (isInteractive()) {
      flush();
      tell(text.escape(note) + "\n");
    }
  }

  /** Warns on this command's standard error. A logged warning would go to the instance's. */
  public void warn(String warning) {
    flush();
    tell("renga: " + text.escape(warning) + "\n");
  }

  /** Asks a person for a line. Empty where there is nobody to ask. */
  public Optional<String> ask(String prompt) throws IOException {
    if (!isInteractive()) {
      return Optional.empty();
    }
    flush();
    if (session.get(".reader") instanceof LineReader console) {
      return Optional.of(Question.ask(console, text.escape(prompt)));
    }
    tell(text.escape(prompt));
    ByteArrayOutputStream answer = new ByteArrayOutputStream();
    InputStream keyboard = session.getKeyboard();
    for (int key = keyboard.read(); key >= 0 && key != '\n' && key != '\r'; key = keyboard.read()) {
      answer.write(key);
    }
    return Optional.of(answer.toString(UTF_8));
  }

  /**
   * Shows a person a progress bar, until something else is printed or the command ends. A script
   * sees nothing. Call it from the command's own thread, as often as you like.
   */
  public void progress(String label, long done, long total) {
    if (!isInteractive()) {
      return;
    }
    int percent = total <= 0 ? 0 : (int) Math.max(0, Math.min(100, 100.0 * done / total));
    int full = percent * BAR_CELLS / 100;
    String cells = "#".repeat(full) + "-".repeat(BAR_CELLS - full);
    String whole = "[" + cells + "] " + percent + "% " + text.escape(label);
    String shown = whole.substring(0, Math.min(whole.length(), columns - 1));
    if (!shown.equals(bar)) {
      flush();
      tell(shown);
      bar = shown;
    }
  }

  private static void tell(String words) {
    byte[] bytes = words.getBytes(UTF_8);
    System.err.write(bytes, 0, bytes.length);
    System.err.flush();
  }

  /** Prints the first bytes of an array as they are. */
  public void write(byte[] bytes, int length) {
    buffer.write(bytes, 0, length);
    if (buffer.size() >= BUFFER_BYTES) {
      flush();
    }
  }

  /** Sends on what was printed. */
  public void flush() {
    if (!bar.isEmpty()) {
      tell("\r" + " ".repeat(bar.length()) + "\r");
      bar = "";
    }
    byte[] bytes = buffer.toByteArray();
    buffer.reset();
    if (bytes.length == 0) {
      return;
    }
    if (Thread.currentThread().isInterrupted()) {
      throw new CommandException("interrupted");
    }
    PrintStream out = System.out;
    out.write(bytes, 0, bytes.length);
    if (out.checkError()) {
      throw feedsPipeline()
          ? new ReaderGoneException()
          : new CommandException("cannot write to standard output");
    }
  }

  private static boolean feedsPipeline() {
    Process process = Process.Utils.current();
    if (process == null) {
      return false;
    }
    List<Process> pipeline = process.job().processes();
    return pipeline.indexOf(process) < pipeline.size() - 1;
  }

  @Override
  public void close() {
    flush();
  }
}
