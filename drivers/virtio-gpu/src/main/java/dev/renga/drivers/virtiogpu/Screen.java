package dev.renga.drivers.virtiogpu;

import dev.renga.devfs.FrameBuffer;
import dev.renga.driver.DriverContext;
import dev.renga.hardware.DmaBuffer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.IntBuffer;

/** The picture in DMA memory, of which the device takes a copy after each change. */
final class Screen implements FrameBuffer {
  /** Marks a saved picture, version 1: the width and the height, and then the pixels. */
  private static final int SAVED_MARK = 0x52474231;

  private static final int SAVED_HEADER_BYTES = 3 * Integer.BYTES;

  private final Control control;
  private final Area screen;
  private final IntBuffer memory;

  Screen(DriverContext context, Control control) throws IOException {
    this.control = control;
    Control.Display display = control.display();
    screen = display.area();
    DmaBuffer backing = context.dma(screen.width() * screen.height() * Integer.BYTES, 4096);
    memory = backing.bytes().asIntBuffer();
    control.scanOut(display, backing);
  }

  @Override
  public Area screen() {
    return screen;
  }

  @Override
  public synchronized void write(Area area, int[] pixels) throws IOException {
    screen.check(area, pixels);
    if (pixels.length > 0) {
      for (int row = 0; row < area.height(); row++) {
        memory.put(start(area, row), pixels, row * area.width(), area.width());
      }
      control.present(area, start(area, 0) * Integer.BYTES);
    }
  }

  @Override
  public synchronized int[] read(Area area) throws IOException {
    screen.check(area);
    int[] pixels = new int[area.width() * area.height()];
    for (int i = 0; i < pixels.length; i++) {
      pixels[i] = memory.get(start(area, i / area.width()) + i % area.width()) & 0xff_ffff;
    }
    return pixels;
  }

  private int start(Area area, int row) {
    return (area.y() + row) * screen.width() + area.x();
  }

  synchronized byte[] save() {
    ByteBuffer saved = ByteBuffer.allocate(savedBytes()).put(savedHeader());
    saved.asIntBuffer().put(memory.duplicate());
    return saved.array();
  }

  /** Shows what {@link #save} gave if it is of this screen's size, and else black. */
  synchronized void show(byte[] saved) throws IOException {
    if (saved.length == savedBytes()
        && ByteBuffer.wrap(saved, 0, SAVED_HEADER_BYTES).equals(savedHeader())) {
      memory.duplicate().put(ByteBuffer.wrap(saved).position(SAVED_HEADER_BYTES).asIntBuffer());
    }
    control.present(screen, 0);
  }

  private int savedBytes() {
    return SAVED_HEADER_BYTES + memory.capacity() * Integer.BYTES;
  }

  private ByteBuffer savedHeader() {
    ByteBuffer header = ByteBuffer.allocate(SAVED_HEADER_BYTES).putInt(SAVED_MARK);
    return header.putInt(screen.width()).putInt(screen.height()).flip();
  }
}
