package dev.renga.fdt.internal;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;

/** Says what a file is that was taken for a blob, and what to do with it. */
final class WrongFile {
  /** Enough to get past the licence at the top of a source file. */
  private static final int SAMPLE = 16 << 10;

  private WrongFile() {}

  static String describe(ByteBuffer file) {
    if (file.limit() == 0) {
      return "the file is empty";
    }
    byte[] sample = new byte[Math.min(file.limit(), SAMPLE)];
    file.get(0, sample);
    String start = new String(sample, StandardCharsets.ISO_8859_1);
    if (start.startsWith("\037\213")
        || start.startsWith("\3757zXZ")
        || start.startsWith("(\265/\375")) {
      return "the file is compressed; unpack it first";
    }
    if (start.startsWith("\177ELF")) {
      return "the file is an ELF program";
    }
    if (start.startsWith("\327\267\253\036")) {
      return "the file is an Android image of several trees; take one out with mkdtimg dump";
    }
    // Without its zero bytes, UTF-16 reads like any other text.
    String text = start.replace("\0", "");
    if (text.contains("/plugin/")) {
      return "the file is overlay source; compile it with dtc -@ -O dtb -o my.dtbo my.dtso";
    }
    if (text.contains("/dts-v1/") || text.contains("/ {") || text.contains(".dtsi\"")) {
      return "the file is device tree source; compile it with dtc -O dtb -o board.dtb board.dts";
    }
    boolean plain = start.chars().allMatch(c -> c >= ' ' || Character.isWhitespace(c));
    return (plain ? "the file is text, with" : "there is")
        + " no magic number 0xd00dfeed at offset 0x0";
  }
}
