package dev.renga.roster;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.zip.CRC32;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;

/** Checks an icon's PNG, with no need for the desktop module that a small JRE lacks. */
final class PngCheck {
  private static final long SIGNATURE = 0x89504e470d0a1a0aL;
  private static final int HEADER_BYTES = 13;
  private static final int PALETTE = 3;
  private static final int LAST_FILTER = 4;

  /** By colour type, the samples in a pixel. */
  private static final int[] SAMPLES = {1, 0, 3, 1, 2, 0, 4};

  /** Of each pass of Adam7, the step from pixel to pixel and from row to row. */
  private static final int[][] ADAM7 = {{8, 8}, {8, 8}, {4, 8}, {4, 4}, {2, 4}, {2, 2}, {1, 2}};

  private PngCheck() {}

  /** The length of a side. */
  static int sideOf(byte[] png) {
    ByteBuffer in = ByteBuffer.wrap(png);
    require(png.length > Long.BYTES && in.getLong() == SIGNATURE, "it is no PNG");
    require(png.length <= Icon.MAX_BYTES, "it holds over 16 KiB");
    Map<String, ByteArrayOutputStream> chunks = new LinkedHashMap<>();
    while (!chunks.containsKey("IEND")) {
      int length = in.remaining() < 12 ? -1 : in.getInt();
      require(length >= 0 && length <= in.remaining() - 8, "it is cut short");
      int start = in.position();
      CRC32 checksum = new CRC32();
      checksum.update(png, start, 4 + length);
      require(
          (int) checksum.getValue() == in.position(start + 4 + length).getInt(), "it is damaged");
      chunks
          .computeIfAbsent(new String(png, start, 4, US_ASCII), type -> new ByteArrayOutputStream())
          .write(png, start + 4, length);
    }
    require(!in.hasRemaining(), "something follows its end");
    ByteBuffer header = ByteBuffer.wrap(body(chunks, "IHDR"));
    require(
        chunks.keySet().iterator().next().equals("IHDR") && header.capacity() == HEADER_BYTES,
        "it has no header");
    int width = header.getInt();
    int height = header.getInt();
    require(
        width == height && (width == 16 || width == 32),
        "it has " + width + " by " + height + " pixels");
    int depth = header.get();
    int colour = header.get();
    int samples = colour >= 0 && colour < SAMPLES.length ? SAMPLES[colour] : 0;
    require(
        samples > 0
            && Integer.bitCount(depth) == 1
            && depth >= (samples == 1 ? 1 : 8)
            && depth <= (colour == PALETTE ? 8 : 16)
            && (colour != PALETTE || chunks.containsKey("PLTE"))
            && header.getShort() == 0
            && (header.get(header.position()) & ~1) == 0,
        "its header is invalid");
    int[][] passes = header.get() == 1 ? ADAM7 : new int[][] {{1, 1}};
    checkRows(inflate(body(chunks, "IDAT")), width, samples * depth, passes);
    return width;
  }

  private static byte[] body(Map<String, ByteArrayOutputStream> chunks, String type) {
    return chunks.getOrDefault(type, new ByteArrayOutputStream()).toByteArray();
  }

  private static void checkRows(byte[] pixels, int side, int bits, int[][] passes) {
    int at = 0;
    for (int[] pass : passes) {
      for (int row = 0; row < side / pass[1]; row++) {
        require(at < pixels.length && (pixels[at] & 0xff) <= LAST_FILTER, "its pixels are damaged");
        at += 1 + (side / pass[0] * bits + 7) / 8;
      }
    }
    require(at == pixels.length, "its pixels are damaged");
  }

  /** The largest picture unpacks to half of the buffer. */
  private static byte[] inflate(byte[] packed) {
    Inflater inflater = new Inflater();
    try {
      inflater.setInput(packed);
      byte[] pixels = new byte[Icon.MAX_BYTES];
      int size = inflater.inflate(pixels);
      return Arrays.copyOf(pixels, inflater.finished() ? size : 0);
    } catch (DataFormatException damaged) {
      return new byte[0];
    } finally {
      inflater.end();
    }
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new IllegalArgumentException(
          "an icon is a PNG of 16 or 32 pixels a side, but " + otherwise);
    }
  }
}
