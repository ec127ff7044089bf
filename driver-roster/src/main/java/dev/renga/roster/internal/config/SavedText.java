package dev.renga.roster.internal.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;

/**
 * The text of a file, with any byte-order mark, and the encoding that writes it back unchanged.
 *
 * @param charset ISO 8859-1 stands for any code page, of which only the ASCII can be trusted
 */
record SavedText(String text, Charset charset) {
  static SavedText decode(byte[] bytes) throws BadSetting {
    Charset charset = detect(bytes);
    try {
      return new SavedText(charset.newDecoder().decode(ByteBuffer.wrap(bytes)).toString(), charset);
    } catch (CharacterCodingException malformed) {
      if (charset.equals(UTF_8)) {
        return new SavedText(new String(bytes, ISO_8859_1), ISO_8859_1);
      }
      throw new BadSetting(1, "the file is not whole " + charset + " text; save it as UTF-8");
    }
  }

  boolean isCodePage() {
    return charset.equals(ISO_8859_1);
  }

  /** Goes by the byte-order mark, or else by where the zero bytes of ASCII characters fall. */
  private static Charset detect(byte[] bytes) {
    if (bytes.length < 2) {
      return UTF_8;
    }
    int first = bytes.length < 4 ? 0 : ByteBuffer.wrap(bytes).getInt();
    if (first == 0xfffe0000 || first == 0x0000feff) {
      return Charset.forName(first == 0x0000feff ? "UTF-32BE" : "UTF-32LE");
    }
    int mark = ByteBuffer.wrap(bytes).getChar();
    int[] zeros = new int[2];
    for (int i = 0; i < bytes.length; i++) {
      zeros[i % 2] += bytes[i] == 0 ? 1 : 0;
    }
    if (mark == 0xfeff || mark == 0xfffe) {
      return mark == 0xfeff ? UTF_16BE : UTF_16LE;
    }
    if (Math.abs(zeros[0] - zeros[1]) * 8 > bytes.length) {
      return zeros[0] > zeros[1] ? UTF_16BE : UTF_16LE;
    }
    return UTF_8;
  }
}
