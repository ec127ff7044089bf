package dev.renga.packs.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.apache.commons.compress.archivers.tar.TarConstants.LF_GNUTYPE_SPARSE;

import java.io.IOException;
import java.io.OutputStream;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;

/** Reads the entries of a ustar, GNU or pax archive, and refuses all that a pack may not hold. */
final class TarReader {
  private static final String SPARSE = "GNU.sparse.";

  private final Inflow in;
  private final Limits limits;
  private final Checksums listing = new Checksums();
  private final Map<String, byte[]> records = new HashMap<>();
  private Optional<String> checksum = Optional.empty();
  private SparseMap content = SparseMap.dense(0);

  TarReader(Inflow in, Limits limits) {
    this.in = in;
    this.limits = limits;
  }

  /** The checksum that the pack gives for itself. It holds once {@link #next} has given none. */
  Optional<String> checksum() {
    return checksum;
  }

  /** The next entry. A file's content must be taken with {@link #copy} before the one after. */
  Optional<Entry> next() throws IOException {
    records.clear();
    long extended = 0;
    while (true) {
      byte[] block = in.read(Tar.BLOCK);
      if (Inflow.isZero(block, block.length)) {
        finish();
        return Optional.empty();
      }
      TarArchiveEntry header = parse(block);
      if (!header.isPaxHeader()
          && !header.isGlobalPaxHeader()
          && !header.isGNULongNameEntry()
          && !header.isGNULongLinkEntry()) {
        limits.addHeader(0);
        Entry entry = entry(header);
        limits.add(entry);
        listing.add(entry);
        return Optional.of(entry);
      }
      limits.addHeader(header.getSize());
      extended += header.isGlobalPaxHeader() ? 0 : header.getSize();
      Limits.checkExtensions(extended);
      extend(header, in.read((int) header.getSize()));
      in.read(Tar.padding(header.getSize()));
    }
  }

  void copy(Entry entry, OutputStream out) throws IOException {
    MessageDigest digest = Checksums.sha256();
    content.expand(in, new DigestOutputStream(out, digest));
    if (!entry.sha256().isEmpty() && !entry.sha256().equals(Checksums.hex(digest))) {
      throw new IOException(entry.name() + " does not match its SHA-256 checksum");
    }
  }

  private void finish() throws IOException {
    if (!records.isEmpty() || !Inflow.isZero(in.read(Tar.BLOCK), Tar.BLOCK)) {
      throw Tar.notWhole();
    }
    in.finish();
    if (checksum.isPresent() && !checksum.get().equals(listing.finish())) {
      throw new IOException("its names and attributes do not match its SHA-256 checksum");
    }
  }

  private static TarArchiveEntry parse(byte[] block) throws IOException {
    try {
      TarArchiveEntry header = new TarArchiveEntry(block, Tar.RAW);
      if (header.isCheckSumOK()) {
        return header;
      }
    } catch (IOException | RuntimeException malformed) {
      // As for a wrong checksum.
    }
    throw new IOException("it holds no tar archive, or a damaged one");
  }

  private void extend(TarArchiveEntry header, byte[] body) throws IOException {
    if (header.isPaxHeader()) {
      records.putAll(Tar.decode(body));
    } else if (header.isGNULongNameEntry()) {
      String name = new String(body, ISO_8859_1);
      records.putIfAbsent("path", name.split("\0", 2)[0].getBytes(ISO_8859_1));
    } else if (header.isGlobalPaxHeader()) {
      for (Map.Entry<String, byte[]> record : Tar.decode(body).entrySet()) {
        global(record.getKey(), new String(record.getValue(), ISO_8859_1));
      }
    }
  }

  private void global(String keyword, String value) throws IOException {
    if (keyword.matches("(?s)path|size|SCHILY\\..*|GNU\\.sparse\\..*")) {
      throw new IOException("it sets " + keyword + " for all entries at once");
    } else if (keyword.equals(Tar.COMMENT) && value.startsWith(Tar.PACK_MARK)) {
      String[] words = value.split(" ", -1);
      if (!words[1].equals(Tar.FORMAT)) {
        throw new IOException(
            "it has pack format " + words[1] + ", and this Renga reads format " + Tar.FORMAT);
      } else if (words.length != 3 || !words[2].startsWith(Tar.SHA256)) {
        throw Tar.notWhole();
      }
      checksum = Optional.of(words[2].substring(Tar.SHA256.length()));
    }
  }

  private Entry entry(TarArchiveEntry header) throws IOException {
    byte[] path = records.getOrDefault("path", header.getName().getBytes(ISO_8859_1));
    String given = Entry.text(records.getOrDefault(SPARSE + "name", path));
    String name = Entry.safeName(given);
    boolean isFolder = isFolder(header, given);
    if (name.isEmpty() && !isFolder) {
      throw new IOException("it holds a file with no name");
    }
    content = content(header, name);
    if (isFolder && (content.size() != 0 || content.stored() != 0)) {
      throw Tar.notWhole();
    }
    String comment = record(Tar.COMMENT);
    return new Entry(
        name,
        isFolder,
        header.getMode() & 0777,
        header.getLastModifiedTime().to(TimeUnit.SECONDS),
        content.size(),
        attributes(given),
        comment.startsWith(Tar.SHA256) ? comment.substring(Tar.SHA256.length()) : "");
  }

  private static boolean isFolder(TarArchiveEntry header, String name) throws IOException {
    return switch (header.getLinkFlag()) {
      case '5' -> true;
      case 0, '0', '7', 'S' -> name.endsWith("/");
      case '1' -> throw notCarried(name, "a hard link");
      case '2' -> throw notCarried(name, "a symbolic link");
      case '3', '4' -> throw notCarried(name, "a device");
      case '6' -> throw notCarried(name, "a pipe");
      default -> throw notCarried(name, "of tar's type " + (char) header.getLinkFlag());
    };
  }

  static IOException notCarried(Object name, String kind) {
    return new IOException(name + " is " + kind + ", and a pack holds only files and folders");
  }

  private SparseMap content(TarArchiveEntry header, String name) throws IOException {
    long stored = record("size").isEmpty() ? header.getSize() : Tar.number(record("size"));
    if (header.getLinkFlag() == LF_GNUTYPE_SPARSE) {
      try {
        return SparseMap.gnu(header, stored, in, limits);
      } catch (IllegalArgumentException malformed) {
        throw Tar.notWhole();
      }
    } else if (record(SPARSE + "major").equals("1") && record(SPARSE + "minor").equals("0")) {
      return SparseMap.pax(stored, Tar.number(record(SPARSE + "realsize")), in, limits);
    } else if (records.keySet().stream().anyMatch(keyword -> keyword.startsWith(SPARSE))) {
      throw new IOException(name + " is sparse in a form other than tar's --sparse-version=1.0");
    }
    return SparseMap.dense(stored);
  }

  private SortedMap<String, byte[]> attributes(String name) throws IOException {
    SortedMap<String, byte[]> attributes = new TreeMap<>();
    for (Map.Entry<String, byte[]> record : records.entrySet()) {
      String keyword = record.getKey();
      if (keyword.startsWith(Tar.USER_XATTR) && !keyword.equals(Tar.USER_XATTR)) {
        attributes.put(Entry.exact(Tar.attribute(keyword)), record.getValue());
      } else if (keyword.matches("(?s)SCHILY\\.(xattr|acl)\\..*|RHT\\.security\\..*")) {
        throw new IOException(
            "%s has the attribute %s, and a pack holds only those named user.*"
                .formatted(name, keyword.replace(Tar.XATTR, "")));
      }
    }
    return attributes;
  }

  private String record(String keyword) {
    byte[] value = records.get(keyword);
    return value == null ? "" : new String(value, ISO_8859_1);
  }
}
