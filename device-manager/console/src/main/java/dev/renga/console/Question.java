package dev.renga.console;

import org.jline.reader.EndOfFileException;
import org.jline.reader.LineReader;
import org.jline.reader.LineReaderBuilder;
import org.jline.reader.UserInterruptException;

/**
 * Asks through JLine, which is optional. A plain read of the terminal would outlast Ctrl-C, and
 * take the first key of the next command line.
 */
final class Question {
  private Question() {}

  /** The answer, which is empty after Ctrl-C or Ctrl-D. It stays out of the console's history. */
  static String ask(LineReader console, String prompt) {
    try {
      return LineReaderBuilder.builder()
          .terminal(console.getTerminal())
          .option(LineReader.Option.DISABLE_EVENT_EXPANSION, true)
          .build()
          .readLine(prompt.replace("%", "%%"));
    } catch (UserInterruptException | EndOfFileException e) {
      return "";
    }
  }
}
