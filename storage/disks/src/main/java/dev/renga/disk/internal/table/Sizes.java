package dev.renga.disk.internal.table;

import dev.renga.disk.EditException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Sizes as people read and type them. */
public final class Sizes {
  private static final String UNITS = "KMGTPE";
  private static final Pattern SIZE =
      Pattern.compile("(\\d{1,20}(?:\\.\\d{1,20})?) ?(?:([KMGTPE])(IB|I|B)?|(B|S|%))?");

  private Sizes() {}

  /** In the largest binary unit, to two decimals. */
  public static String format(long bytes) {
    int unit = Math.max(0, 63 - Long.numberOfLeadingZeros(bytes)) / 10;
    if (unit == 0 || bytes < 0) {
      return bytes + " B";
    }
    return new BigDecimal(bytes)
            .divide(new BigDecimal(1L << (10 * unit)), 2, RoundingMode.HALF_UP)
            .stripTrailingZeros()
            .toPlainString()
        + " "
        + UNITS.charAt(unit - 1)
        + "iB";
  }

  /**
   * Reads bytes ({@code 4096}, {@code 0x1000}), binary units ({@code 1.5G}, {@code 64MiB}), decimal
   * ones ({@code 500MB}), blocks ({@code 2048s}) or a share of the disk ({@code 25%}). A share is
   * rounded down to whole MiB, and a fraction or a decimal unit to whole blocks.
   */
  public static long parse(String text, int blockSize, long diskSize) throws EditException {
    String plain = text.strip().toUpperCase(Locale.ROOT);
    if (plain.matches("0X[0-9A-F]{1,15}")) {
      return Long.parseLong(plain.substring(2), 16);
    }
    Matcher size = SIZE.matcher(plain);
    if (!size.matches()) {
      throw new EditException(
          "'" + text + "' is no size: give one such as 512M, 1.5GiB, 500MB, 2048s or 25%");
    }
    BigDecimal value = new BigDecimal(size.group(1));
    long grain = value.scale() > 0 ? blockSize : 1;
    if (size.group(2) != null) {
      boolean decimal = "B".equals(size.group(3));
      value =
          value.multiply(
              new BigDecimal(decimal ? 1000 : 1024).pow(UNITS.indexOf(size.group(2)) + 1));
      grain = decimal ? blockSize : grain;
    } else if ("S".equals(size.group(4))) {
      value = value.multiply(new BigDecimal(blockSize));
    } else if ("%".equals(size.group(4))) {
      value = value.multiply(new BigDecimal(diskSize)).movePointLeft(2);
      grain = Geometry.ALIGNMENT;
    }
    if (value.compareTo(new BigDecimal(1L << 61)) > 0) {
      throw new EditException("'" + text + "' is more than any disk holds");
    }
    return value.longValue() / grain * grain;
  }
}
