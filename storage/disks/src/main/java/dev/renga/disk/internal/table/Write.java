package dev.renga.disk.internal.table;

/** Bytes for a place on a disk. Immutable, since nobody changes the array. */
public final class Write {
  private final long offset;
  private final byte[] bytes;
  private final boolean afterFlush;

  /** With {@code afterFlush}, all earlier writes must be durable first. */
  public Write(long offset, byte[] bytes, boolean afterFlush) {
    this.offset = offset;
    this.bytes = bytes;
    this.afterFlush = afterFlush;
  }

  /** Where the bytes go. */
  public long offset() {
    return offset;
  }

  /** The bytes themselves. */
  public byte[] bytes() {
    return bytes;
  }

  /** Whether all earlier writes must be durable first. */
  public boolean afterFlush() {
    return afterFlush;
  }

  /** Copies what falls within an array that holds the disk from {@code start} on. */
  public void showIn(byte[] array, long start) {
    long from = Math.max(offset, start);
    long to = Math.min(offset + bytes.length, start + array.length);
    if (from < to) {
      System.arraycopy(
          bytes, (int) (from - offset), array, (int) (from - start), (int) (to - from));
    }
  }
}
