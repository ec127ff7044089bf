package dev.renga.itests.devices;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.devfs.FrameBuffer.Area;
import dev.renga.itests.fixture.Jars;
import dev.renga.testkit.OutsideProgram;
import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.imageio.ImageIO;

/** The client of {@code docs/example-client.md}, built as that page says. */
final class ExampleClient {
  static final int PICTURE_WIDTH = 600;
  static final int PICTURE_HEIGHT = 400;

  private static Path jar;

  private ExampleClient() {}

  static int picturePixel(int x, int y) {
    return (x & 0xff) << 16 | (y & 0xff) << 8 | ((x / 20 + y / 20) % 2 == 0 ? 0x30 : 0xc0);
  }

  /** Writes a disk image that holds a PNG. */
  static Path disk(Path file) throws IOException {
    BufferedImage picture =
        new BufferedImage(PICTURE_WIDTH, PICTURE_HEIGHT, BufferedImage.TYPE_INT_RGB);
    for (int y = 0; y < PICTURE_HEIGHT; y++) {
      for (int x = 0; x < PICTURE_WIDTH; x++) {
        picture.setRGB(x, y, picturePixel(x, y));
      }
    }
    ByteArrayOutputStream png = new ByteArrayOutputStream();
    ImageIO.write(picture, "png", png);
    return Files.write(file, Arrays.copyOf(png.toByteArray(), (png.size() / 512 + 1) * 512));
  }

  /** What a black screen must show once the cursor's tip is at a point. */
  static int[] expected(Area screen, int tipX, int tipY) {
    int[] pixels = new int[screen.width() * screen.height()];
    for (int i = 0; i < pixels.length; i++) {
      int x = i % screen.width();
      int y = i / screen.width();
      int reach = x - tipX + y - tipY;
      if (x >= tipX && y >= tipY && reach < 16) {
        pixels[i] = x > tipX && y > tipY && reach < 15 ? 0xffffff : 0;
      } else if (x < PICTURE_WIDTH && y < PICTURE_HEIGHT) {
        pixels[i] = picturePixel(x, y);
      }
    }
    return pixels;
  }

  /** Builds it once, in a folder that must last. */
  static Path jar(Path folder) throws Exception {
    if (jar == null) {
      String page = Files.readString(Jars.file("../../../docs/example-client.md"));
      Files.writeString(folder.resolve("Viewer.java"), block(page, "java"));
      Files.writeString(folder.resolve("viewer.xml"), block(page, "xml"));
      Files.writeString(folder.resolve("viewer.mf"), block(page, "manifest"));
      OutsideProgram.require("sh", "dash")
          .run(
              "-ec",
              "cd \"$1\"; RENGA=$2; PATH=$3/bin:$PATH\n" + block(page, "sh"),
              "build",
              folder.toString(),
              Jars.file("").toString(),
              System.getProperty("java.home"));
      jar = folder.resolve("viewer.jar");
    }
    return jar;
  }

  private static String block(String page, String language) {
    Matcher block = Pattern.compile("(?s)```" + language + "\n(.*?)```").matcher(page);
    assertThat(block.find()).as("a %s block on the page", language).isTrue();
    return block.group(1);
  }
}
