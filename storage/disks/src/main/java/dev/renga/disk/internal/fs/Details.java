package dev.renga.disk.internal.fs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.util.Objects.requireNonNull;

import dev.renga.console.Arguments;
import dev.renga.console.Json;
import dev.renga.console.Table;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** What the commands print about a file. */
final class Details {
  private static final int TYPE_SHIFT = 12;
  private static final Map<Integer, String> SPECIAL =
      Map.of(0x1, "fifo", 0x2, "character-device", 0x6, "block-device", 0xc, "socket");

  private Details() {}

  /** Lists a folder as it is read. An entry that cannot be read is left out, and fails it last. */
  static void printEntries(Place folder, Arguments arguments) throws IOException {
    AtomicReference<@Nullable IOException> first = new AtomicReference<>();
    folder.list(
        entry -> {
          try {
            printEntry(entry, arguments);
          } catch (InterruptedIOException e) {
            throw e;
          } catch (IOException e) {
            first.compareAndSet(null, new IOException(entry.path() + ": " + e.getMessage(), e));
          }
        });
    IOException failure = first.get();
    if (failure != null) {
      throw failure;
    }
  }

  /** Prints a line of a listing. The columns are fixed, since later entries are not yet known. */
  static void printEntry(Place entry, Arguments arguments) throws IOException {
    BasicFileAttributes file = entry.attributes(NOFOLLOW_LINKS);
    String type = type(entry, file);
    Optional<String> target = target(entry, file);
    if (arguments.wantsJson()) {
      Json json =
          new Json().with("name", entry.name()).with("type", type).with("size", file.size());
      target.ifPresent(text -> json.with("target", text));
      arguments.out().jsonElement(json);
    } else {
      String size = Long.toString(file.size());
      String gap = " ".repeat(Math.max(1, 22 - type.length() - size.length()));
      arguments
          .out()
          .line(
              type
                  + gap
                  + size
                  + "  "
                  + entry.name()
                  + target.map(text -> " -> " + text).orElse(""));
    }
  }

  private static String type(Place place, BasicFileAttributes file) throws IOException {
    if (file.isOther()) {
      return place.view("unix", NOFOLLOW_LINKS).get("mode") instanceof Integer mode
          ? SPECIAL.getOrDefault(mode >> TYPE_SHIFT, "other")
          : "other";
    }
    return file.isDirectory() ? "directory" : file.isSymbolicLink() ? "symlink" : "file";
  }

  private static Optional<String> target(Place place, BasicFileAttributes file) throws IOException {
    return file.isSymbolicLink()
        ? Optional.of(place.read(Files::readSymbolicLink).toString())
        : Optional.empty();
  }

  static void printStatus(Place place, Arguments arguments) throws IOException {
    BasicFileAttributes file = place.attributes(NOFOLLOW_LINKS);
    Map<String, Object> unix = place.view("unix", NOFOLLOW_LINKS);
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("name", place.name());
    fields.put("type", type(place, file));
    fields.put("size", file.size());
    target(place, file).ifPresent(text -> fields.put("target", text));
    if (unix.get("mode") instanceof Integer mode) {
      fields.put("inode", requireNonNull(unix.get("ino")));
      fields.put("mode", "%04o".formatted(mode & 07777));
      fields.put("links", unsigned(unix, "nlink"));
      fields.put("uid", unsigned(unix, "uid"));
      fields.put("gid", unsigned(unix, "gid"));
      fields.put("changed", requireNonNull(unix.get("ctime")));
    }
    fields.put("modified", file.lastModifiedTime());
    fields.put("accessed", file.lastAccessTime());
    fields.put("created", file.creationTime());
    Json json = new Json();
    Table table = new Table();
    fields.forEach(json::with);
    fields.forEach((label, value) -> table.row(label, value.toString()));
    print(arguments, json, table);
  }

  private static long unsigned(Map<String, Object> view, String name) {
    return Integer.toUnsignedLong((Integer) requireNonNull(view.get(name)));
  }

  static void printAttributes(Place place, Arguments arguments) throws IOException {
    List<Json> json = new ArrayList<>();
    Table table = new Table().row("NAME", "SIZE", "VALUE");
    for (Map.Entry<String, Object> each :
        new TreeMap<>(place.view("xattr", NOFOLLOW_LINKS)).entrySet()) {
      byte[] value = (byte[]) each.getValue();
      String hex = HexFormat.of().formatHex(value);
      Optional<String> text =
          Optional.of(new String(value, UTF_8))
              .filter(
                  all ->
                      all.chars()
                          .noneMatch(
                              unit ->
                                  unit == 0xfffd || (unit < ' ' && !Character.isWhitespace(unit))));
      json.add(
          new Json()
              .with("name", each.getKey())
              .with("size", value.length)
              .with("text", text)
              .with("hex", hex));
      table.row(
          each.getKey(), "" + value.length, text.map(all -> '"' + all + '"').orElse("0x" + hex));
    }
    print(arguments, json.stream(), table);
  }

  static void print(Arguments arguments, Object json, Table table) {
    if (arguments.wantsJson()) {
      arguments.out().json(json);
    } else {
      table.print(arguments.out());
    }
  }
}
