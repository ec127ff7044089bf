package dev.renga.packs.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.commons.compress.archivers.zip.ZipEncoding;
import org.apache.commons.compress.archivers.zip.ZipEncodingHelper;

/**
 * What the writer and the reader share. Header blocks are left to Commons Compress, but pax records
 * are not: it passes their values through UTF-8, which ruins binary ones, and drops empty ones.
 */
final class Tar {
  static final int BLOCK = 512;
  static final String FORMAT = "1";

  /** The one pax keyword that every tar passes over in silence. It carries our checksums. */
  static final String COMMENT = "comment";

  static final String PACK_MARK = "renga-pack ";
  static final String SHA256 = "sha256:";
  static final String XATTR = "SCHILY.xattr.";
  static final String USER_XATTR = XATTR + "user.";

  /** One character for each byte, so that a name in a header block comes through unaltered. */
  static final ZipEncoding RAW = ZipEncodingHelper.getZipEncoding(ISO_8859_1);

  private Tar() {}

  static int padding(long size) {
    return (int) (-size & (BLOCK - 1));
  }

  /** Each record is {@code LENGTH KEY=VALUE\n}, and its length counts its own digits. */
  static byte[] encode(Map<String, byte[]> records) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    records.forEach(
        (keyword, value) -> {
          byte[] key = (" " + keyword + "=").getBytes(UTF_8);
          int rest = key.length + value.length + 1;
          int length = rest + digits(rest + digits(rest));
          out.writeBytes(Integer.toString(length).getBytes(UTF_8));
          out.writeBytes(key);
          out.writeBytes(value);
          out.write('\n');
        });
    return out.toByteArray();
  }

  static Map<String, byte[]> decode(byte[] header) throws IOException {
    Map<String, byte[]> records = new LinkedHashMap<>();
    String raw = new String(header, ISO_8859_1);
    for (int start = 0; start < header.length; ) {
      int space = raw.indexOf(' ', start);
      int equals = raw.indexOf('=', start);
      long length = space < 0 ? 0 : number(raw.substring(start, space));
      if (length > header.length - start || equals <= space || equals >= start + length - 1) {
        throw notWhole();
      }
      start += (int) length;
      if (header[start - 1] != '\n') {
        throw notWhole();
      }
      records.put(
          Entry.text(Arrays.copyOfRange(header, space + 1, equals)),
          Arrays.copyOfRange(header, equals + 1, start - 1));
    }
    return records;
  }

  /** The keyword for an attribute, escaped as GNU tar does. */
  static String keyword(String attribute) {
    return USER_XATTR + attribute.replace("%", "%25").replace("=", "%3D");
  }

  static String attribute(String keyword) {
    return keyword.substring(USER_XATTR.length()).replace("%3D", "=").replace("%25", "%");
  }

  /** A decimal number that is not negative. */
  static long number(String text) throws IOException {
    if (text.isEmpty() || text.length() > 18 || text.chars().anyMatch(c -> c < '0' || c > '9')) {
      throw notWhole();
    }
    return Long.parseLong(text);
  }

  // The same words at every stage of a slow copy, so that the roster reports it once.
  static IOException notWhole() {
    return new IOException("it is not a whole pack: it is damaged, or still being copied");
  }

  static void checkInterrupt() throws InterruptedIOException {
    if (Thread.currentThread().isInterrupted()) {
      throw new InterruptedIOException();
    }
  }

  private static int digits(int number) {
    return Integer.toString(number).length();
  }
}
