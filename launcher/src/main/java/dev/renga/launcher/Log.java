package dev.renga.launcher;

import dev.renga.session.link.Lines;
import java.io.ByteArrayOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.System.Logger.Level;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The log file, and the lines that the user sees. Thread-safe. */
final class Log {
  /** The log of this process. */
  static final Log PROCESS = new Log(new FileOutputStream(FileDescriptor.err), 4 << 20);

  private static final int MAX_ENTRY = 64 << 10;

  private final PrintStream standardError;
  private final long maxSize;
  private volatile @Nullable Consumer<String> screen;
  private @Nullable Path file;
  private long size;

  Log(OutputStream standardError, long maxSize) {
    this.standardError = new PrintStream(standardError, true, StandardCharsets.UTF_8);
    this.maxSize = maxSize;
  }

  /** Appends to this file from now on. A full file replaces the one before it, {@code FILE.1}. */
  synchronized void open(Path file) {
    this.file = file;
    size = file.toFile().length();
  }

  /** Sends the user's lines to the console, or with null to standard error. */
  void showOn(@Nullable Consumer<String> screen) {
    this.screen = screen;
  }

  /** Shows the user one line. */
  void show(String message) {
    Consumer<String> console = screen;
    if (console == null) {
      standardError.println(Lines.forUser(message));
    } else {
      console.accept(Lines.forUser(message));
    }
  }

  /** Writes an entry to the file. Its further lines are indented, so none can pose as an entry. */
  void write(Level level, String source, String message, @Nullable Throwable error) {
    StringWriter text = new StringWriter().append(source).append(": ").append(message);
    if (error != null) {
      error.printStackTrace(new PrintWriter(text.append('\n')));
    }
    long now = System.currentTimeMillis();
    StringBuilder entry = new StringBuilder();
    entry.append(
        LocalDateTime.ofEpochSecond(now / 1000, (int) (now % 1000) * 1_000_000, ZoneOffset.UTC));
    entry.append("Z ").append(level).append(' ');
    String indent = "";
    for (String line : text.toString().stripTrailing().split("\n", -1)) {
      entry.append(indent).append(Lines.escape(line));
      indent = "\n  ";
    }
    entry.setLength(Math.min(entry.length(), MAX_ENTRY));
    append(entry.append('\n').toString().getBytes(StandardCharsets.UTF_8));
  }

  /** A stream whose lines become entries, for libraries that print. */
  PrintStream asStream(String source) {
    OutputStream lines =
        new OutputStream() {
          private final ByteArrayOutputStream line = new ByteArrayOutputStream();

          @Override
          public void write(int b) {
            if (b != '\n') {
              line.write(b);
            }
            if (b == '\n' || line.size() >= MAX_ENTRY) {
              Log.this.write(Level.INFO, source, line.toString(StandardCharsets.UTF_8), null);
              line.reset();
            }
          }
        };
    return new PrintStream(lines, true, StandardCharsets.UTF_8);
  }

  /** Entries are rare, so each opens the file anew; it may then be deleted or moved at any time. */
  private synchronized void append(byte[] entry) {
    Path target = file;
    if (target == null) {
      return;
    }
    try {
      if (size + entry.length > maxSize && Files.exists(target)) {
        Path older = target.resolveSibling(target.getFileName() + ".1");
        Files.move(target, older, StandardCopyOption.REPLACE_EXISTING);
      }
      // Unlike a channel, this stream also serves a thread that has been interrupted.
      try (OutputStream out = new FileOutputStream(target.toFile(), true)) {
        out.write(entry);
      }
      size = target.toFile().length();
    } catch (IOException e) {
      file = null;
      standardError.println(Lines.forUser("nothing more is logged: " + Lines.describe(e)));
    }
  }
}
