package dev.renga.manager.internal;

import dev.renga.hardware.DmaBuffer;
import java.nio.ByteBuffer;
import java.util.function.BooleanSupplier;

/** DMA memory that its driver may give back early. Thread-safe. */
final class OwnedDma implements DmaBuffer {
  private final DmaBuffer buffer;
  private final BooleanSupplier unbook;

  /** {@code unbook} says whether the driver is still the one to free the memory. */
  OwnedDma(DmaBuffer buffer, BooleanSupplier unbook) {
    this.buffer = buffer;
    this.unbook = unbook;
  }

  @Override
  public long address() {
    return buffer.address();
  }

  @Override
  public ByteBuffer bytes() {
    return buffer.bytes();
  }

  @Override
  public void close() {
    if (unbook.getAsBoolean()) {
      buffer.close();
    }
  }
}
