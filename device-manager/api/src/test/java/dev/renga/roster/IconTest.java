package dev.renga.roster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import javax.imageio.IIOImage;
import javax.imageio.ImageIO;
import javax.imageio.ImageWriteParam;
import javax.imageio.ImageWriter;
import javax.imageio.stream.MemoryCacheImageOutputStream;
import org.junit.jupiter.api.Test;

class IconTest {
  private static byte[] png(int side, int type, boolean interlaced) throws IOException {
    BufferedImage image = new BufferedImage(side, side, type);
    Random random = new Random(type);
    for (int i = 0; i < side * side; i++) {
      image.setRGB(i % side, i / side, random.nextInt());
    }
    ImageWriter writer = ImageIO.getImageWritersByFormatName("png").next();
    ImageWriteParam mode = writer.getDefaultWriteParam();
    mode.setProgressiveMode(
        interlaced ? ImageWriteParam.MODE_DEFAULT : ImageWriteParam.MODE_DISABLED);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (MemoryCacheImageOutputStream out = new MemoryCacheImageOutputStream(bytes)) {
      writer.setOutput(out);
      writer.write(null, new IIOImage(image, null, null), mode);
    }
    return bytes.toByteArray();
  }

  @Test
  void everyKindOfPngThatJavaWritesIsTaken() throws IOException {
    for (int type = BufferedImage.TYPE_INT_RGB; type <= BufferedImage.TYPE_BYTE_INDEXED; type++) {
      for (int side : new int[] {16, 32}) {
        assertThat(new Icon(png(side, type, false), Map.of()).size()).isEqualTo(side);
        assertThat(new Icon(png(side, type, true), Map.of()).size()).isEqualTo(side);
      }
    }
  }

  @Test
  void anotherSizeAndAnyDamageAreRefused() throws IOException {
    byte[] large = png(48, BufferedImage.TYPE_BYTE_GRAY, false);
    assertThatThrownBy(() -> new Icon(large, Map.of())).hasMessageEndingWith("48 by 48 pixels");
    byte[] whole = png(16, BufferedImage.TYPE_BYTE_BINARY, false);
    for (int at = 0; at < whole.length; at++) {
      byte[] flipped = whole.clone();
      flipped[at] ^= (byte) (1 << at % 8);
      for (byte[] bad : List.of(flipped, Arrays.copyOf(whole, at))) {
        assertThatThrownBy(() -> new Icon(bad, Map.of()))
            .hasMessageStartingWith("an icon is a PNG");
      }
    }
  }
}
