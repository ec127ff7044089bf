package dev.renga.repository.internal;

import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;

/** Refuses an index that is too large, or has a tag that is, before it can fill the memory. */
final class Rationed extends FilterInputStream {
  static final int MAX_MIB = 512;
  static final int MAX_TAG_MIB = 4;

  private long total;
  private long tagEnd = Long.MAX_VALUE;

  Rationed(InputStream in) {
    super(in);
  }

  /** Starts counting the bytes of the next tag, text or comment. */
  void nextTag() {
    tagEnd = total + (MAX_TAG_MIB << 20);
  }

  @Override
  public int read() throws IOException {
    int value = in.read();
    count(value < 0 ? 0 : 1);
    return value;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    try {
      int count = in.read(into, offset, length);
      count(Math.max(count, 0));
      return count;
    } catch (EOFException cut) {
      // The XML parser would take this for the end, and blame the XML.
      throw new IOException("it is cut short");
    }
  }

  private void count(int bytes) throws IOException {
    total += bytes;
    if (total > MAX_MIB << 20) {
      throw new IOException("it holds over " + MAX_MIB + " MiB");
    }
    if (total > tagEnd) {
      throw new IOException("one of its tags holds over " + MAX_TAG_MIB + " MiB");
    }
  }
}
