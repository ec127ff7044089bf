package dev.renga.session.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ScriptTest {
  private static List<String> commands(byte[] bytes) throws IOException {
    Script script = new Script(new ByteArrayInputStream(bytes));
    List<String> commands = new ArrayList<>();
    for (Optional<String> next = script.next(); next.isPresent(); next = script.next()) {
      commands.add(next.get());
    }
    return commands;
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void readsAFileAsEditorsSaveIt(String charset) throws IOException {
    assertThat(commands("\ufefflb\r\n \r\necho é".getBytes(charset)))
        .containsExactly("lb", "echo é");
  }

  @Test
  void aCommandGoesOnUntilItsBracesClose() throws IOException {
    assertThat(commands("each [1] {\n echo $it\n}\n)\nlb\n".getBytes(UTF_8)))
        .containsExactly("each [1] {\n echo $it\n}", ")", "lb");
  }

  @Test
  void exitEndsTheScript() throws IOException {
    assertThat(commands("lb\n exit \nlb\n".getBytes(UTF_8))).containsExactly("lb");
  }

  @Test
  void refusesALineWithNoEnd() {
    assertThatThrownBy(() -> commands(new byte[Script.MAX_COMMAND + 1]))
        .hasMessageContaining(Script.MAX_COMMAND + " characters");
  }
}
