package dev.renga.disk.internal.fs;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import dev.renga.console.Names;
import dev.renga.disk.Disks;
import dev.renga.disk.Mount;
import dev.renga.disk.internal.commands.Address;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a user's {@code NAME/PATH} names. A device or an image file is mounted until this closes.
 */
final class Operand implements Closeable {
  private static final Pattern SPELLED = Pattern.compile("\\\\(n|t|u[0-9a-fA-F]{4})");
  private static final Pattern FILE_DEVICE =
      Pattern.compile("/dev/disk/virtual/files/[0-9]+/(raw|[0-9]+)");

  private final NamedMounts table;
  private final Mount mount;
  private final boolean isTemporary;
  private final String volume;
  private final String path;

  private Operand(NamedMounts table, Mount mount, boolean isTemporary, String typed, int split) {
    this.table = table;
    this.mount = mount;
    this.isTemporary = isTemporary;
    volume = typed.substring(0, split);
    path = "/" + typed.substring(split);
  }

  /** Takes the shortest start of the text that is a mount's name, a device or an image file. */
  static Operand of(String typed, Path folder, NamedMounts table, Disks disks) throws IOException {
    String name = typed.split("/", 2)[0];
    Mount named = table.mounts().get(name);
    if (named != null) {
      return new Operand(table, named, false, typed, name.length());
    }
    Set<String> devices = Address.all(disks).keySet();
    String ended = typed + "/";
    for (int split = ended.indexOf('/', 1); split > 0; split = ended.indexOf('/', split + 1)) {
      String start = typed.substring(0, split);
      String device = start.startsWith("/") ? start : "/dev/" + start;
      if (devices.contains(device)) {
        return new Operand(table, table.open(device), true, typed, split);
      } else if (Files.isRegularFile(folder.resolve(start.replaceFirst(":[0-9]+$", "")))) {
        return new Operand(table, openImage(table, folder, start), true, typed, split);
      }
    }
    throw new Names("mount, device or image file", "fs:mounts", table.mounts().keySet())
        .unknown(name.isEmpty() ? typed : name);
  }

  /** The file's device is gone by the time that an error is read, so that names the file. */
  private static Mount openImage(NamedMounts table, Path folder, String typed) throws IOException {
    try {
      return table.open(folder.resolve(typed).toString());
    } catch (IOException e) {
      String file = Matcher.quoteReplacement(typed.replaceFirst(":[0-9]+$", ""));
      Matcher devices = FILE_DEVICE.matcher(String.valueOf(e.getMessage()));
      if (!devices.find()) {
        throw e;
      }
      throw new IOException(
          devices.replaceAll(found -> found.group(1).equals("raw") ? file : file + ":$1"), e);
    }
  }

  /** The mount, if it was made for this operand. */
  Optional<Mount> ownMount() {
    return isTemporary ? Optional.of(mount) : Optional.empty();
  }

  /** A name that cannot be typed may be spelled as listings show it. */
  Place place() throws IOException {
    Place literal = new Place(mount, mount.fileSystem().getPath(path));
    String spelled =
        SPELLED
            .matcher(path)
            .replaceAll(found -> Matcher.quoteReplacement(unspell(found.group(1))));
    return spelled.equals(path) || literal.read(now -> Files.exists(now, NOFOLLOW_LINKS))
        ? literal
        : new Place(mount, mount.fileSystem().getPath(spelled));
  }

  private static String unspell(String escape) {
    return switch (escape) {
      case "n" -> "\n";
      case "t" -> "\t";
      default -> String.valueOf((char) Integer.parseInt(escape.substring(1), 16));
    };
  }

  /** The volume as it was typed. */
  String volume() {
    return volume;
  }

  @Override
  public void close() throws IOException {
    if (isTemporary) {
      table.release(mount);
    }
  }
}
