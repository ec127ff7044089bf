package dev.renga.packs.internal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;

/** The decompressed bytes of a pack. Each read gets all that it asks for, or fails. */
final class Inflow implements Closeable {
  static final String MAGIC = "BZh";

  /** Tar pads to a whole record, which is 10 KiB unless it is told otherwise. */
  private static final int MAX_PADDING = 16 << 20;

  private final InputStream file;
  private final BZip2CompressorInputStream in;
  private final long size;
  private final Progress progress;
  private final byte[] buffer = new byte[64 << 10];

  Inflow(Path pack, Progress progress) throws IOException {
    if (!Files.isRegularFile(pack)) {
      throw new IOException(Files.exists(pack) ? "it is no plain file" : "there is no such file");
    } else if (!mayBePack(pack)) {
      throw new IOException("it is not compressed with bzip2, as a .tar.bz2 is");
    }
    this.size = Files.size(pack);
    this.progress = progress;
    this.file = new BufferedInputStream(Files.newInputStream(pack), buffer.length);
    try {
      this.in = new BZip2CompressorInputStream(file, true);
    } catch (IOException | RuntimeException damaged) {
      file.close();
      throw Tar.notWhole();
    }
  }

  /** Whether a file starts as a pack does, as far as it goes. */
  static boolean mayBePack(Path file) throws IOException {
    try (InputStream start = Files.newInputStream(file)) {
      return MAGIC.startsWith(new String(start.readNBytes(MAGIC.length()), US_ASCII));
    }
  }

  byte[] read(int length) throws IOException {
    byte[] bytes = new byte[length];
    if (fill(bytes, length) < length) {
      throw Tar.notWhole();
    }
    return bytes;
  }

  void copy(long length, OutputStream out) throws IOException {
    for (long left = length; left > 0; left -= buffer.length) {
      int count = (int) Math.min(left, buffer.length);
      if (fill(buffer, count) < count) {
        throw Tar.notWhole();
      }
      out.write(buffer, 0, count);
    }
  }

  /** Reads on to the end, where bzip2 has its last checksum. Only zeros may be left. */
  void finish() throws IOException {
    for (int total = 0; total < MAX_PADDING; total += buffer.length) {
      int count = fill(buffer, buffer.length);
      if (!isZero(buffer, count)) {
        break;
      } else if (count < buffer.length) {
        return;
      }
    }
    throw new IOException("it goes on after the end of its archive");
  }

  static boolean isZero(byte[] bytes, int length) {
    for (int i = 0; i < length; i++) {
      if (bytes[i] != 0) {
        return false;
      }
    }
    return true;
  }

  private int fill(byte[] bytes, int length) throws IOException {
    Tar.checkInterrupt();
    progress.reached(in.getCompressedCount(), size);
    try {
      return in.readNBytes(bytes, 0, length);
    } catch (IOException | RuntimeException damaged) {
      throw Tar.notWhole();
    }
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
