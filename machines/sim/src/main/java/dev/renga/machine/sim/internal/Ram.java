package dev.renga.machine.sim.internal;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.renga.hardware.DmaArena;
import dev.renga.hardware.DmaSpace;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;

/** The machine's memory, all of which is handed out for DMA. */
final class Ram {
  private final ByteBuffer bytes = reserve();
  private final DmaSpace dma = new DmaArena(bytes, Board.RAM);

  /**
   * A direct buffer is zeroed, and so resident, from the start. A private mapping of an empty file
   * costs nothing until it is touched, and the file is unlinked as it is opened.
   */
  private static ByteBuffer reserve() {
    String name = "renga-ram-".concat(Long.toHexString(System.nanoTime()));
    Path file = Path.of(System.getProperty("java.io.tmpdir"), name);
    try (FileChannel channel = FileChannel.open(file, CREATE_NEW, READ, WRITE, DELETE_ON_CLOSE)) {
      return channel.map(FileChannel.MapMode.PRIVATE, 0, Board.RAM_SIZE);
    } catch (IOException noTemporaryFile) {
      return ByteBuffer.allocateDirect(Board.RAM_SIZE);
    }
  }

  DmaSpace dma() {
    return dma;
  }

  static boolean contains(long address, long length) {
    return address >= Board.RAM && address - Board.RAM <= Board.RAM_SIZE - length;
  }

  /** A little-endian view of bytes that {@link #contains} accepts. */
  ByteBuffer view(long address, int length) {
    return bytes.slice((int) (address - Board.RAM), length).order(ByteOrder.LITTLE_ENDIAN);
  }

  /** A view of memory that a driver has named to a device. */
  ByteBuffer checkedView(String what, long address, long length, int alignment)
      throws DriverMistake {
    if (!contains(address, length)) {
      throw new DriverMistake(
          String.format("%s at 0x%x, of %s bytes, is outside the RAM", what, address, length));
    }
    if (address % alignment != 0) {
      throw new DriverMistake(
          String.format("%s at 0x%x is not aligned to %s bytes", what, address, alignment));
    }
    return view(address, (int) length);
  }

  /** The little-endian number of {@code width} bytes at an offset. */
  static long number(ByteBuffer from, int offset, int width) {
    long value = 0;
    for (int i = width - 1; i >= 0; i--) {
      value = value << 8 | (from.get(offset + i) & 0xff);
    }
    return value;
  }

  /** The reverse of {@link #number}. */
  static void putNumber(ByteBuffer into, int offset, int width, long value) {
    for (int i = 0; i < width; i++) {
      into.put(offset + i, (byte) (value >>> (Byte.SIZE * i)));
    }
  }
}
