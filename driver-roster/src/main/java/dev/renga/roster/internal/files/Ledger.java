package dev.renga.roster.internal.files;

import dev.renga.roster.internal.match.Words;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.TreeSet;

/**
 * What the roster remembers across restarts: tables of rows of named texts, kept in one properties
 * file as {@code table/row/field}. Thread-safe.
 */
public final class Ledger {
  private static final System.Logger LOG = System.getLogger(Ledger.class.getName());
  private static final String FORMAT_KEY = "format";
  private static final String FORMAT = "1";

  private final Path file;
  private final Map<String, Map<String, Map<String, String>>> tables = new HashMap<>();
  private boolean dirty;
  private boolean failing;

  /** Reads the file. One that is damaged, or of another format, is reported and started afresh. */
  public Ledger(Path file) {
    this.file = file;
    if (Files.exists(file)) {
      try {
        read();
      } catch (IOException | IllegalArgumentException unreadable) {
        LOG.log(
            Level.WARNING,
            "cannot read "
                + file
                + ": "
                + Words.reason(unreadable)
                + "; the roster forgets which drivers were stopped and which versions worked");
      }
    }
  }

  /** A field, or nothing. */
  public synchronized String get(String table, String row, String field) {
    return table(table).getOrDefault(row, Map.of()).getOrDefault(field, "");
  }

  /** Sets a field. Setting it to nothing removes it. */
  public synchronized void set(String table, String row, String field, String value) {
    if (!value.equals(get(table, row, field))) {
      Map<String, String> fields = table(table).computeIfAbsent(row, unused -> new HashMap<>());
      fields.compute(field, (name, old) -> value.isEmpty() ? null : value);
      if (fields.isEmpty()) {
        table(table).remove(row);
      }
      dirty = true;
    }
  }

  /** The rows that have a field. */
  public synchronized Set<String> rows(String table) {
    return new TreeSet<>(table(table).keySet());
  }

  /** Removes a row. */
  public synchronized void remove(String table, String row) {
    dirty |= table(table).remove(row) != null;
  }

  /** Writes any change to disk. A failure is reported once, and the next call tries again. */
  public synchronized void flush() {
    if (!dirty) {
      return;
    }
    Properties all = new Properties();
    all.setProperty(FORMAT_KEY, FORMAT);
    tables.forEach(
        (table, rows) ->
            rows.forEach(
                (row, fields) ->
                    fields.forEach(
                        (field, value) ->
                            all.setProperty(table + "/" + row + "/" + field, value))));
    try (AtomicFile next = new AtomicFile(file)) {
      try (OutputStream out = next.open()) {
        all.store(out, null);
      }
      next.commit();
      dirty = false;
    } catch (IOException unwritable) {
      if (!failing) {
        LOG.log(Level.WARNING, "cannot write " + file + ": " + Words.reason(unwritable));
      }
    }
    failing = dirty;
  }

  private void read() throws IOException {
    Properties all = new Properties();
    try (InputStream in = Files.newInputStream(file)) {
      all.load(in);
    }
    if (!FORMAT.equals(all.getProperty(FORMAT_KEY))) {
      throw new IOException("its format is " + all.getProperty(FORMAT_KEY) + ", not " + FORMAT);
    }
    for (String key : all.stringPropertyNames()) {
      String[] parts = key.split("/", 3);
      if (parts.length == 3) {
        set(parts[0], parts[1], parts[2], all.getProperty(key));
      }
    }
    dirty = false;
  }

  private Map<String, Map<String, String>> table(String name) {
    return tables.computeIfAbsent(name, unused -> new HashMap<>());
  }
}
