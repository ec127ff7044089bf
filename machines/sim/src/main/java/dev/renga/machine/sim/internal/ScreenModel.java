package dev.renga.machine.sim.internal;

import java.nio.ByteBuffer;

/** A display that shows its own memory as {@code a8r8g8b8}. Thread-safe. */
final class ScreenModel {
  /** Empty until it is first touched. */
  private ByteBuffer memory = ByteBuffer.allocate(0);

  static boolean contains(long address, int width) {
    return address >= Board.SCREEN && address <= Board.SCREEN + Board.SCREEN_SIZE - width;
  }

  synchronized long read(long address, int width) {
    return Ram.number(memory(), (int) (address - Board.SCREEN), width);
  }

  synchronized void write(long address, int width, long value) {
    Ram.putNumber(memory(), (int) (address - Board.SCREEN), width, value);
  }

  /** What is seen. A pixel that is not opaque is darkened, as over a black background. */
  synchronized int[] picture() {
    ByteBuffer bytes = memory();
    int[] pixels = new int[Board.SCREEN_SIZE / 4];
    for (int at = 0; at < Board.SCREEN_SIZE; at += 4) {
      int alpha = bytes.get(at + 3) & 0xff;
      for (int channel = 0; channel < 3; channel++) {
        pixels[at / 4] |= ((bytes.get(at + channel) & 0xff) * alpha / 0xff) << (8 * channel);
      }
    }
    return pixels;
  }

  private ByteBuffer memory() {
    if (memory.capacity() == 0) {
      memory = ByteBuffer.allocate(Board.SCREEN_SIZE);
    }
    return memory;
  }
}
