package dev.renga.devfs;

import java.io.IOException;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A screen, under {@code /dev/graphics}; open it with {@link Devfs#open}. A pixel is {@code
 * 0xRRGGBB}, whatever the hardware keeps: its top byte is ignored, and reads as zero. An array
 * holds the rows of an area from the top down, with no gaps.
 */
@ConsumerType
public interface FrameBuffer extends Device {
  /** The whole screen, whose top left pixel is at 0, 0. */
  Area screen() throws IOException;

  /**
   * Shows the pixels. They are on the screen when it returns.
   *
   * @throws IOException if the area is not all on the screen, or the array is of another size
   */
  void write(Area area, int[] pixels) throws IOException;

  /**
   * What the screen shows in an area.
   *
   * @throws IOException if the area is not all on the screen
   */
  int[] read(Area area) throws IOException;

  /** A rectangle of pixels, which may be empty. */
  record Area(int x, int y, int width, int height) {
    /** Refuses a negative size. */
    public Area {
      if (width < 0 || height < 0) {
        throw new IllegalArgumentException("an area cannot be " + width + "x" + height);
      }
    }

    /** A driver's check of an area to read: it throws unless this one holds all of the other. */
    public void check(Area part) throws IOException {
      if (part.x < x
          || part.y < y
          || (long) part.x + part.width > (long) x + width
          || (long) part.y + part.height > (long) y + height) {
        throw new IOException(part + " is not all inside " + this);
      }
    }

    /** A driver's check of an area to write: as above, and the pixels must fill it exactly. */
    public void check(Area part, int[] pixels) throws IOException {
      check(part);
      if (pixels.length != (long) part.width * part.height) {
        throw new IOException(pixels.length + " pixels do not fill " + part);
      }
    }

    @Override
    public String toString() {
      return width + "x" + height + " at " + x + "," + y;
    }
  }
}
