package dev.renga.session.internal;

import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import org.apache.felix.gogo.runtime.EOFError;
import org.apache.felix.gogo.runtime.Parser;
import org.apache.felix.gogo.runtime.SyntaxError;
import org.jspecify.annotations.Nullable;

/** Splits a stream into commands. It is UTF-8, or UTF-16 with a byte order mark. */
final class Script {
  static final int MAX_COMMAND = 1 << 20;

  private static final int BYTE_ORDER_MARK = 0xfeff;

  private final InputStream in;
  private @Nullable BufferedReader reader;

  Script(InputStream in) {
    this.in = new BufferedInputStream(in);
  }

  /** Whether a line asks to leave the console. */
  static boolean isExit(String line) {
    return line.strip().equals("exit");
  }

  /** The next command, over as many lines as its quotes and braces span. Empty at the end. */
  Optional<String> next() throws IOException {
    BufferedReader text = reader();
    StringBuilder command = new StringBuilder();
    for (int c = text.read(); c >= 0; c = text.read()) {
      if (c == '\n' && command.toString().isBlank()) {
        command.setLength(0);
      } else if (c == '\n' && isWhole(command.toString())) {
        break;
      } else if (c != '\r' && (c != BYTE_ORDER_MARK || !command.isEmpty())) {
        command.append((char) c);
      }
      if (command.length() > MAX_COMMAND) {
        throw new IOException("one is over " + MAX_COMMAND + " characters");
      }
    }
    return Optional.of(command.toString()).filter(line -> !line.isBlank() && !isExit(line));
  }

  private BufferedReader reader() throws IOException {
    if (reader == null) {
      in.mark(1);
      boolean wide = in.read() >= 0xfe;
      in.reset();
      reader =
          new BufferedReader(
              new InputStreamReader(in, wide ? StandardCharsets.UTF_16 : StandardCharsets.UTF_8));
    }
    return reader;
  }

  private static boolean isWhole(String command) {
    try {
      new Parser(command).program();
      return true;
    } catch (SyntaxError e) {
      return !(e instanceof EOFError);
    }
  }
}
