package dev.renga.disk.internal.commands;

import dev.renga.console.Arguments;
import dev.renga.console.Names;
import dev.renga.disk.Disks;
import dev.renga.disk.Partition;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a user's word names.
 *
 * @param path a disk's in devfs, or the absolute one of a file
 * @param number a partition's, which need not exist, or 0
 */
public record Address(String path, int number) {
  private static final Pattern NUMBERED =
      Pattern.compile("(.+)([:/])([1-9][0-9]{0,5})", Pattern.DOTALL);

  /**
   * Takes a file, a path in devfs or an unambiguous end of one, or any of these with {@code :N}.
   */
  public static Address of(Disks disks, Arguments arguments, String term) {
    String typed = arguments.text(term);
    Path file = arguments.file(term);
    if (!typed.isEmpty() && Files.exists(file) && !Files.isDirectory(file)) {
      return new Address(file.toString(), 0);
    }
    Matcher numbered = NUMBERED.matcher(file.toString());
    if (numbered.matches()
        && numbered.group(2).equals(":")
        && Files.isRegularFile(Path.of(numbered.group(1)))) {
      return new Address(numbered.group(1), Integer.parseInt(numbered.group(3)));
    }
    return device(disks, typed)
        .orElseGet(() -> new Address(typed.startsWith("/") ? typed : file.toString(), 0));
  }

  private static Optional<Address> device(Disks disks, String typed) {
    Map<String, Address> known = all(disks);
    String end = typed.startsWith("/") ? typed : "/" + typed;
    if (known.keySet().stream().anyMatch(path -> path.endsWith(end))) {
      return Optional.ofNullable(
          known.get(new Names("disk", "disk:list", known.keySet()).resolveWholeParts(typed)));
    }
    Matcher numbered = NUMBERED.matcher(typed);
    if (!numbered.matches()) {
      return Optional.empty();
    }
    String disk = numbered.group(1);
    return device(disks, disk + "/raw")
        .or(() -> device(disks, disk))
        .filter(whole -> whole.number == 0)
        .map(whole -> new Address(whole.path, Integer.parseInt(numbered.group(3))));
  }

  /** The disks and partitions, by their paths in devfs. */
  public static Map<String, Address> all(Disks disks) {
    Map<String, Address> all = new LinkedHashMap<>();
    for (Partition disk : disks.list()) {
      all.put(disk.path(), new Address(disk.path(), 0));
      disk.descendants()
          .forEach(one -> all.put(one.path(), new Address(disk.path(), one.number())));
    }
    return all;
  }

  /** The disk as it is now. An image file is registered if need be. */
  Partition disk(Disks disks) throws IOException {
    return disks.lookUp(path);
  }
}
