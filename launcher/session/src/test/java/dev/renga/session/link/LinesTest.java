package dev.renga.session.link;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.UncheckedIOException;
import java.nio.file.NoSuchFileException;
import java.util.Random;
import org.junit.jupiter.api.Test;

class LinesTest {
  @Test
  void anyTextBecomesOneBoundedLineWithNothingThatATerminalActsOn() {
    Random random = new Random(5);
    for (int i = 0; i < 300; i++) {
      StringBuilder text = new StringBuilder();
      random.ints(random.nextInt(3000), 0, 0x2100).forEach(text::appendCodePoint);
      assertThat(Lines.forUser(text.toString()))
          .hasSizeLessThan(2020)
          .doesNotContainPattern("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}&&[^\\t]]");
    }
  }

  @Test
  void namesTheReasonOfAFileErrorEvenWhenWrapped() {
    assertThat(Lines.describe(new UncheckedIOException(new NoSuchFileException("/a"))))
        .isEqualTo("/a: no such file or folder");
  }

  @Test
  void namesTheTypeOfAnErrorThatHasNoMessage() {
    assertThat(Lines.describe(new IllegalStateException())).contains("IllegalStateException");
  }
}
