package dev.renga.packs.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SortedMap;

/**
 * A file or a folder in a pack.
 *
 * @param name a path with no empty, {@code .} or {@code ..} part; empty for the top folder
 * @param modified in seconds since 1970
 * @param attributes the stored values, by name without {@code user.}
 * @param sha256 of a file's content, or empty if the pack does not say
 */
record Entry(
    String name,
    boolean isFolder,
    int mode,
    long modified,
    long size,
    SortedMap<String, byte[]> attributes,
    String sha256) {
  private static final boolean UTF8_LOCALE =
      UTF_8.name().equalsIgnoreCase(System.getProperty("sun.jnu.encoding"));

  Entry with(String checksum) {
    return new Entry(name, isFolder, mode, modified, size, attributes, checksum);
  }

  /** The same with no attributes. */
  Entry bare() {
    return new Entry(name, isFolder, mode, modified, size, Collections.emptySortedMap(), sha256);
  }

  /** The plain form of a path, which is refused if it could lead out of the folder. */
  static String safeName(String path) throws IOException {
    Limits.checkName(path);
    if (path.startsWith("/")) {
      throw new IOException(path + " is an absolute path, and would leave the folder");
    }
    List<String> parts = new ArrayList<>();
    for (String part : path.split("/", -1)) {
      if (part.equals("..")) {
        throw new IOException(path + " holds .., and could leave the folder");
      } else if (!part.isEmpty() && !part.equals(".")) {
        parts.add(part);
      }
    }
    Limits.checkParts(path, parts);
    return String.join("/", parts);
  }

  /** Refuses the name of a file or an attribute that Java would alter on its way to the system. */
  static String exact(String name) throws IOException {
    if (!UTF8_LOCALE && name.chars().anyMatch(c -> c > 0x7f)) {
      throw new IOException("the name " + name + " needs a UTF-8 locale, such as LC_ALL=C.UTF-8");
    } else if (name.indexOf(0xfffd) >= 0 || name.indexOf(0) >= 0) {
      throw new IOException("the name " + name + " is not UTF-8 text");
    }
    return name;
  }

  /** Decodes a name. */
  static String text(byte[] name) throws IOException {
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(name)).toString();
    } catch (CharacterCodingException malformed) {
      throw new IOException("the name " + new String(name, UTF_8) + " is not UTF-8 text");
    }
  }
}
