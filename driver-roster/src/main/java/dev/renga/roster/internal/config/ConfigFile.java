package dev.renga.roster.internal.config;

import dev.renga.roster.internal.match.Words;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** A {@code .cfg} file, read as people save it. Immutable. */
public final class ConfigFile {
  /** The most bytes that a file may hold. */
  public static final int MAX_BYTES = 1 << 20;

  private static final String BOM = "\ufeff";

  private final SavedText saved;

  /** The lines, each with its ending. */
  private final List<String> lines;

  /** By key in lower case. */
  private final Map<String, Setting> settings = new LinkedHashMap<>();

  /** Reads the bytes of a file. */
  public ConfigFile(byte[] bytes) throws BadSetting {
    if (bytes.length > MAX_BYTES) {
      throw new BadSetting(0, "the file holds over " + MAX_BYTES + " bytes");
    }
    saved = SavedText.decode(bytes);
    lines = List.of(saved.text().split("(?<=\n)|(?<=\r)(?!\n)", -1));
    int next = 0;
    while (next < lines.size()) {
      int first = next + 1;
      StringBuilder text = new StringBuilder(clean(lines.get(next++)));
      if (text.isEmpty() || "#!;".indexOf(text.charAt(0)) >= 0 || text.indexOf("//") == 0) {
        continue;
      }
      while (!text.isEmpty() && text.charAt(text.length() - 1) == '\\') {
        if (next == lines.size()) {
          throw new BadSetting(first, "the file ends in the middle of a continued line");
        }
        text.setLength(text.length() - 1);
        text.append(clean(lines.get(next++)));
      }
      add(Setting.parse(text.toString(), first, next));
    }
  }

  /**
   * The settings as Config Admin takes them: a text each, or an array for a list.
   *
   * @param own whether the file is Renga's, whose keys are all lower case and whose plain values
   *     are lists when a comma and a space part them
   */
  public Map<String, Object> properties(boolean own) {
    Map<String, Object> properties = new LinkedHashMap<>();
    for (Map.Entry<String, Setting> entry : settings.entrySet()) {
      Setting setting = entry.getValue();
      List<String> values = setting.values();
      if (own && setting.plain() && !values.get(0).startsWith("(")) {
        values = new ArrayList<>(List.of(values.get(0).split(",\\s+", -1)));
        values.replaceAll(value -> Setting.unquote(value.strip()));
      }
      properties.put(
          own ? entry.getKey() : setting.key(),
          values.size() == 1 ? values.get(0) : values.toArray(new String[0]));
    }
    return properties;
  }

  /** The line on which a key is set, from 1; or 0. */
  public int lineOf(String key) {
    Setting setting = settings.get(key.toLowerCase(Locale.ROOT));
    return setting == null ? 0 : setting.line();
  }

  /** The bytes of the file with one key set. Comments, encoding and line endings are kept. */
  public byte[] with(String key, String value) {
    String text = saved.text();
    String ending = text.contains("\r\n") ? "\r\n" : text.contains("\r") ? "\r" : "\n";
    List<String> edited = new ArrayList<>(lines);
    Setting old = settings.get(key);
    if (old == null) {
      String last = edited.get(edited.size() - 1);
      // A setting that ends in a backslash continues on the last line, though that is empty.
      boolean taken = settings.values().stream().anyMatch(one -> one.lastLine() == lines.size());
      boolean free = !taken && (last.isEmpty() || last.equals(BOM));
      edited.add((free ? "" : ending) + assign(key, value) + ending);
    } else {
      String mark = lines.get(old.line() - 1).startsWith(BOM) ? BOM : "";
      edited.subList(old.line(), old.lastLine()).clear();
      edited.set(old.line() - 1, mark + assign(old.key(), value) + old.comment() + ending);
    }
    return String.join("", edited).getBytes(saved.charset());
  }

  private static String assign(String key, String value) {
    return (key + " = " + value).strip();
  }

  private void add(Setting setting) throws BadSetting {
    String all = setting.key() + String.join("", setting.values());
    if (all.chars().anyMatch(c -> c != '\t' && c < ' ')) {
      throw new BadSetting(setting.line(), "the line holds a control character");
    }
    if (saved.isCodePage() && all.chars().anyMatch(c -> c > 127)) {
      throw new BadSetting(setting.line(), "the line is not UTF-8; save the file as UTF-8");
    }
    Setting earlier = settings.put(setting.key().toLowerCase(Locale.ROOT), setting);
    if (earlier != null) {
      throw new BadSetting(
          setting.line(), Words.quote(setting.key()) + " is already set on line " + earlier.line());
    }
  }

  /** Drops what editors and web pages add unseen: marks, odd spaces, an end-of-file character. */
  private static String clean(String line) {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < line.length(); i++) {
      char c = line.charAt(i);
      if (Character.getType(c) != Character.FORMAT && c != 0x1a) {
        text.append(Character.isSpaceChar(c) ? ' ' : c);
      }
    }
    return text.toString().strip();
  }
}
