package dev.renga.packs.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.List;
import java.util.Map;

/** The totals of one pack so far. The writer and the reader keep to the same limits. */
final class Limits {
  private static final long FILE_BYTES = 1L << 30;
  private static final long TOTAL_BYTES = 4L << 30;
  private static final int ENTRIES = 100_000;
  private static final int HEADER_BYTES = 1 << 20;
  private static final long ALL_HEADER_BYTES = 256L << 20;
  private static final int PATH_BYTES = 2048;
  private static final int NAME_BYTES = 255;
  private static final int DEPTH = 64;
  private static final int VALUE_BYTES = 64 << 10;

  private long bytes;
  private long headerBytes;
  private int entries;

  /** Counts an entry, before any of its content is read. */
  void add(Entry entry) throws IOException {
    refuseIf(entry.size() > FILE_BYTES, entry.name() + " is past the limit of 1 GiB for a file");
    bytes += entry.size();
    refuseIf(bytes > TOTAL_BYTES, "the files are past the limit of 4 GiB in all");
    for (Map.Entry<String, byte[]> attribute : entry.attributes().entrySet()) {
      refuseIf(
          attribute.getValue().length > VALUE_BYTES,
          "user." + attribute.getKey() + " of " + entry.name() + " is past the limit of 64 KiB");
    }
    addName();
  }

  /** Counts a file or a folder. */
  void addName() throws IOException {
    refuseIf(++entries > ENTRIES, "the files and folders are past the limit of 100,000");
  }

  /** Counts a header that has this many bytes beyond its own block. */
  void addHeader(long size) throws IOException {
    checkExtensions(size);
    headerBytes += Tar.BLOCK + size;
    refuseIf(headerBytes > ALL_HEADER_BYTES, "the headers are past the limit of 256 MiB in all");
  }

  /** Checks the size of the headers that extend one entry. */
  static void checkExtensions(long size) throws IOException {
    refuseIf(size > HEADER_BYTES, "an entry's name and attributes are past the limit of 1 MiB");
  }

  static void checkName(String path) throws IOException {
    refuseIf(path.getBytes(UTF_8).length > PATH_BYTES, "a path is past the limit of 2,048 bytes");
    Entry.exact(path);
  }

  static void checkParts(String path, List<String> parts) throws IOException {
    refuseIf(parts.size() > DEPTH, path + " is past the limit of 64 levels");
    for (String part : parts) {
      refuseIf(part.getBytes(UTF_8).length > NAME_BYTES, part + " is past the limit of 255 bytes");
    }
  }

  private static void refuseIf(boolean past, String reason) throws IOException {
    if (past) {
      throw new IOException(reason);
    }
  }
}
