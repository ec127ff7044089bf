package dev.renga.xfs.format;

import java.io.IOException;
import java.nio.ByteBuffer;

/** A volume's bytes, for what is read before or without a cache. */
public interface Source {
  /** Reads all of a range into a new buffer. */
  ByteBuffer read(long offset, int length) throws IOException;
}
