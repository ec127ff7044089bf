package dev.renga.console.internal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.zip.CRC32;
import java.util.zip.DeflaterOutputStream;

/** Writes an 8-bit RGB PNG. ImageIO would need {@code java.desktop}, which a small JRE lacks. */
final class Png {
  private static final long SIGNATURE = 0x89504e470d0a1a0aL;
  private static final byte BIT_DEPTH = 8;
  private static final byte TRUECOLOUR = 2;
  private static final byte NO_FILTER = 0;

  private Png() {}

  static byte[] encode(int width, int height, int[] pixels) throws IOException {
    ByteArrayOutputStream rows = new ByteArrayOutputStream();
    try (OutputStream deflater = new DeflaterOutputStream(rows)) {
      ByteBuffer row = ByteBuffer.allocate(1 + 3 * width);
      for (int y = 0; y < height; y++) {
        row.clear().put(NO_FILTER);
        for (int x = 0; x < width; x++) {
          int rgb = pixels[y * width + x];
          row.put((byte) (rgb >> 16)).putShort((short) rgb);
        }
        deflater.write(row.array());
      }
    }
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(file);
    out.writeLong(SIGNATURE);
    // The methods of compression, filtering and interlacing that follow are all 0.
    ByteBuffer header = ByteBuffer.allocate(13).putInt(width).putInt(height);
    chunk(out, "IHDR", header.put(BIT_DEPTH).put(TRUECOLOUR).array());
    chunk(out, "IDAT", rows.toByteArray());
    chunk(out, "IEND", new byte[0]);
    return file.toByteArray();
  }

  private static void chunk(DataOutputStream out, String type, byte[] data) throws IOException {
    CRC32 crc = new CRC32();
    crc.update(type.getBytes(US_ASCII));
    crc.update(data);
    out.writeInt(data.length);
    out.writeBytes(type);
    out.write(data);
    out.writeInt((int) crc.getValue());
  }
}
