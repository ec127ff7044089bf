package dev.renga.roster.internal.files;

import dev.renga.roster.internal.match.Words;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.Collections;
import java.util.HexFormat;
import java.util.Map;
import java.util.TreeMap;
import java.util.jar.JarFile;
import java.util.jar.Manifest;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;

/** Reads jars that may be half written, or no jars at all. Messages do not name the file. */
public final class Jars {
  private static final long MAX_BYTES = 1L << 30;
  private static final int MAX_MANIFEST_BYTES = 16 << 20;
  private static final byte[] MAGIC = {'P', 'K'};

  private Jars() {}

  /** Copies a file to where nobody else writes, and returns the SHA-256 of the copy. */
  public static String snapshot(Path file, Path copy) throws IOException {
    checkStart(file);
    try (InputStream in = Files.newInputStream(file)) {
      return copy(in, copy);
    }
  }

  /** Copies a jar of up to 1 GiB, and returns the SHA-256 of the copy. */
  public static String copy(InputStream in, Path copy) throws IOException {
    MessageDigest digest = sha256();
    try (OutputStream out = new DigestOutputStream(Files.newOutputStream(copy), digest)) {
      byte[] buffer = new byte[8192];
      long size = 0;
      for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
        size += count;
        if (size > MAX_BYTES) {
          throw new IOException("it holds over 1 GiB");
        }
        out.write(buffer, 0, count);
      }
    }
    return HexFormat.of().formatHex(digest.digest());
  }

  /** The main headers of a jar's manifest, once every entry has matched its checksum. */
  public static Map<String, String> headers(Path file) throws IOException {
    checkStart(file);
    try (ZipFile zip = new ZipFile(file.toFile())) {
      long room = MAX_BYTES;
      for (ZipEntry entry : Collections.list(zip.entries())) {
        room -= verify(zip, entry, room);
      }
      ZipEntry entry = zip.getEntry(JarFile.MANIFEST_NAME);
      if (entry == null) {
        throw new IOException("it is no bundle: it has no manifest");
      }
      if (entry.getSize() > MAX_MANIFEST_BYTES) {
        throw new IOException("its manifest holds over 16 MiB");
      }
      Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
      new Manifest(zip.getInputStream(entry))
          .getMainAttributes()
          .forEach((name, value) -> headers.put(name.toString(), value.toString()));
      return headers;
    } catch (ZipException | EOFException | IllegalArgumentException damaged) {
      throw notWhole();
    }
  }

  private static long verify(ZipFile zip, ZipEntry entry, long room) throws IOException {
    CRC32 checksum = new CRC32();
    byte[] buffer = new byte[8192];
    long size = 0;
    try (InputStream in = zip.getInputStream(entry)) {
      for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
        checksum.update(buffer, 0, count);
        size += count;
        if (size > room) {
          throw new IOException("it unpacks to over 1 GiB, at " + Words.quote(entry.getName()));
        }
      }
    }
    if (checksum.getValue() != entry.getCrc() || size != entry.getSize()) {
      throw notWhole();
    }
    return size;
  }

  private static void checkStart(Path file) throws IOException {
    if (!Files.isRegularFile(file)) {
      throw new IOException(Files.exists(file) ? "it is no plain file" : "there is no such file");
    }
    if (Files.size(file) > MAX_BYTES) {
      throw new IOException("it holds over 1 GiB");
    }
    try (InputStream in = Files.newInputStream(file)) {
      byte[] start = in.readNBytes(MAGIC.length);
      if (!Arrays.equals(start, Arrays.copyOf(MAGIC, start.length))) {
        throw new IOException("it is not a jar");
      }
    }
  }

  // The same words at every stage of a slow copy, so that it is reported once.
  private static IOException notWhole() {
    return new IOException("it is not a whole jar: it is damaged, or still being copied");
  }

  private static MessageDigest sha256() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException impossible) {
      throw new AssertionError("every Java platform has SHA-256", impossible);
    }
  }
}
