package dev.renga.xfs.nio;

import dev.renga.xfs.format.ExtendedAttributes;
import dev.renga.xfs.format.FileData;
import dev.renga.xfs.format.FileType;
import dev.renga.xfs.format.Inode;
import java.io.IOException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Attributes by name, as in {@code unix:ino,mode}. */
final class NamedAttributes {
  static final Set<String> VIEWS =
      Set.of("basic", "owner", "posix", "unix", "user", "xattr", "sparse");

  private NamedAttributes() {}

  static Map<String, Object> read(Path path, String request, boolean follow) throws IOException {
    int colon = request.indexOf(':');
    String view = colon < 0 ? "basic" : request.substring(0, colon);
    List<String> names = List.of(request.substring(colon + 1).split(",", -1));
    Map<String, Object> all =
        switch (view) {
          case "basic" -> basic(XfsAttributes.of(path, follow));
          case "owner" -> Map.of("owner", XfsAttributes.of(path, follow).owner());
          case "posix" -> posix(XfsAttributes.of(path, follow));
          case "unix" -> unix(XfsAttributes.of(path, follow));
          case "user" -> extended(Walk.inodeOf(path, follow), ExtendedAttributes.USER, names);
          case "xattr" -> extended(Walk.inodeOf(path, follow), "", names);
          case "sparse" -> sparse(Walk.inodeOf(path, follow));
          default -> throw new UnsupportedOperationException("XFS has no view " + view);
        };
    Map<String, Object> chosen = new TreeMap<>();
    for (String name : names) {
      if (name.equals("*")) {
        chosen.putAll(all);
      } else if (all.containsKey(name)) {
        chosen.put(name, all.get(name));
      } else {
        throw new IllegalArgumentException(path + " has no attribute " + view + ":" + name);
      }
    }
    return chosen;
  }

  private static Map<String, Object> basic(XfsAttributes file) {
    return Map.of(
        "size", file.size(),
        "fileKey", file.fileKey(),
        "creationTime", file.creationTime(),
        "lastAccessTime", file.lastAccessTime(),
        "lastModifiedTime", file.lastModifiedTime(),
        "isRegularFile", file.isRegularFile(),
        "isDirectory", file.isDirectory(),
        "isSymbolicLink", file.isSymbolicLink(),
        "isOther", file.isOther());
  }

  private static Map<String, Object> posix(XfsAttributes file) {
    Map<String, Object> all = new HashMap<>(basic(file));
    all.put("owner", file.owner());
    all.put("group", file.group());
    all.put("permissions", file.permissions());
    return all;
  }

  /** With the types that the host's view of this name has. */
  private static Map<String, Object> unix(XfsAttributes file) {
    Inode.Status status = file.status();
    Map<String, Object> all = posix(file);
    all.put("ino", file.fileKey().inode());
    all.put("dev", file.fileKey().mount());
    all.put("mode", status.mode());
    all.put("nlink", (int) status.links());
    all.put("uid", (int) status.uid());
    all.put("gid", (int) status.gid());
    all.put("rdev", status.device());
    all.put("ctime", FileTime.from(status.changed()));
    return all;
  }

  private static Map<String, Object> sparse(Inode inode) throws IOException {
    return Map.of(
        "allocated",
        inode.status().allocated(),
        "ranges",
        inode.is(FileType.FILE) ? new FileData(inode).writtenRanges() : List.of());
  }

  private static Map<String, Object> extended(Inode inode, String prefix, List<String> names)
      throws IOException {
    Map<String, Object> values = new HashMap<>();
    for (Map.Entry<String, ExtendedAttributes.Value> each :
        ExtendedAttributes.of(inode).entrySet()) {
      if (each.getKey().startsWith(prefix)) {
        String name = each.getKey().substring(prefix.length());
        if (names.contains("*") || names.contains(name)) {
          values.put(name, each.getValue().read());
        }
      }
    }
    return values;
  }
}
