package dev.renga.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import org.jline.reader.LineReader;
import org.jline.reader.LineReaderBuilder;
import org.jline.terminal.Terminal;
import org.jline.terminal.impl.DumbTerminal;
import org.junit.jupiter.api.Test;

class QuestionTest {
  @Test
  void anAnswerIsEditedAndStaysOutOfTheHistoryAndTheEndOfInputIsNone() throws IOException {
    ByteArrayOutputStream screen = new ByteArrayOutputStream();
    try (Terminal terminal =
        new DumbTerminal(new ByteArrayInputStream("n\by\n".getBytes(UTF_8)), screen)) {
      LineReader console = LineReaderBuilder.builder().terminal(terminal).build();
      assertThat(Question.ask(console, "erase 50%N.img? ")).isEqualTo("y");
      assertThat(screen.toString(UTF_8)).contains("erase 50%N.img?");
      assertThat(console.getHistory()).isEmpty();
      assertThat(Question.ask(console, "again? ")).isEmpty();
    }
  }
}
