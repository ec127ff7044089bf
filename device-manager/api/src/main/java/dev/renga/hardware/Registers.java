package dev.renga.hardware;

import java.io.IOException;
import org.osgi.annotation.versioning.ProviderType;

/**
 * One window of little-endian registers, addressed by offset. Thread-safe. An access outside the
 * window throws {@link IndexOutOfBoundsException}; one after the driver has detached, or the
 * machine has stopped, throws {@link DeviceGoneException}.
 */
@ProviderType
public interface Registers {
  /** The window's length in bytes. */
  long size();

  /** Reads {@code width} bytes (1, 2, 4 or 8), zero-extended. */
  long read(long offset, int width) throws IOException;

  /** Writes the low {@code width} bytes (1, 2, 4 or 8) of the value. */
  void write(long offset, int width, long value) throws IOException;

  /** Reads one byte, zero-extended. */
  default int read8(long offset) throws IOException {
    return (int) read(offset, 1);
  }

  /** Reads 16 bits, zero-extended. */
  default int read16(long offset) throws IOException {
    return (int) read(offset, 2);
  }

  /** Reads 32 bits. */
  default int read32(long offset) throws IOException {
    return (int) read(offset, 4);
  }

  /** Writes one byte. */
  default void write8(long offset, int value) throws IOException {
    write(offset, 1, value & 0xff);
  }

  /** Writes 16 bits. */
  default void write16(long offset, int value) throws IOException {
    write(offset, 2, value & 0xffff);
  }

  /** Writes 32 bits. */
  default void write32(long offset, int value) throws IOException {
    write(offset, 4, Integer.toUnsignedLong(value));
  }
}
