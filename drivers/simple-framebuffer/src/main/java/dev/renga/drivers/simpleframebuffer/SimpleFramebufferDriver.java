package dev.renga.drivers.simpleframebuffer;

import dev.renga.devfs.FrameBuffer;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.fdt.FdtMatch;
import dev.renga.fdt.FdtNode;
import dev.renga.hardware.Registers;
import java.io.IOException;
import org.osgi.service.component.annotations.Component;

/** {@code /dev/graphics/N}: a screen that shows a fixed range of memory. */
@Component
@FdtMatch(driver = "simple-framebuffer", compatible = "simple-framebuffer")
public final class SimpleFramebufferDriver implements Driver {
  private static final int LONGEST_SIDE = 8192;

  @Override
  public void attach(DriverContext context) throws IOException {
    FdtNode node = context.bus(FdtNode.class);
    Registers memory = context.registers(0);
    Format format = Format.named(String.join(",", node.strings("format")));
    long width = node.cell("width").orElse(0);
    long height = node.cell("height").orElse(0);
    long stride = node.cell("stride").orElse(0);
    if (Math.min(width, height) < 1 || Math.max(width, height) > LONGEST_SIDE) {
      throw new UnusableDeviceException("width and height must be 1 to " + LONGEST_SIDE);
    }
    if (stride < width * format.bytes() || stride * height > memory.size()) {
      throw new UnusableDeviceException(
          "a screen of " + width + "x" + height + " does not fit its stride and reg");
    }
    FrameBuffer.Area screen = new FrameBuffer.Area(0, 0, (int) width, (int) height);
    context.publish("graphics/#", new Screen(memory, format, stride, screen));
  }

  private record Screen(Registers memory, Format format, long stride, Area screen)
      implements FrameBuffer {
    @Override
    public void write(Area area, int[] pixels) throws IOException {
      screen.check(area, pixels);
      for (int i = 0; i < pixels.length; i++) {
        memory.write(offset(area, i), format.bytes(), format.pack(pixels[i]));
      }
    }

    @Override
    public int[] read(Area area) throws IOException {
      screen.check(area);
      int[] pixels = new int[area.width() * area.height()];
      for (int i = 0; i < pixels.length; i++) {
        pixels[i] = format.unpack((int) memory.read(offset(area, i), format.bytes()));
      }
      return pixels;
    }

    private long offset(Area area, int index) {
      long column = (long) area.x() + index % area.width();
      return (area.y() + index / area.width()) * stride + column * format.bytes();
    }
  }
}
