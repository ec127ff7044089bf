package dev.renga.console.internal;

import dev.renga.console.Output;
import java.util.HexFormat;

/** Prints bytes in the layout of {@code hexdump -C}. */
final class HexDump implements OpenDevice.Sink, AutoCloseable {
  private static final int ROW_BYTES = 16;

  private final Output out;
  private final byte[] row = new byte[ROW_BYTES];
  private int filled;
  private long offset;

  HexDump(Output out, long offset) {
    this.out = out;
    this.offset = offset;
  }

  @Override
  public void accept(byte[] bytes, int length) {
    for (int i = 0; i < length; i++) {
      row[filled++] = bytes[i];
      if (filled == ROW_BYTES) {
        printRow();
      }
    }
  }

  private void printRow() {
    String address = Long.toHexString(offset);
    StringBuilder line = new StringBuilder("0".repeat(Math.max(0, 8 - address.length())));
    line.append(address);
    for (int i = 0; i < ROW_BYTES; i++) {
      line.append(i % 8 == 0 ? "  " : " ");
      line.append(i < filled ? HexFormat.of().toHexDigits(row[i]) : "  ");
    }
    line.append("  |");
    for (int i = 0; i < filled; i++) {
      line.append(row[i] >= ' ' && row[i] <= '~' ? (char) row[i] : '.');
    }
    offset += filled;
    filled = 0;
    out.line(line.append('|').toString());
  }

  /** Prints the last, short row. */
  @Override
  public void close() {
    if (filled > 0) {
      printRow();
    }
  }
}
