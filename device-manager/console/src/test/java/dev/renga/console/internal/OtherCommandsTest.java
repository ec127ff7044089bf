package dev.renga.console.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.console.Arguments;
import dev.renga.console.Commands;
import dev.renga.console.Output;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Descriptor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the frame offers to the commands of other bundles. */
class OtherCommandsTest {
  @RegisterExtension final Console console = new Console();

  static final class Eraser extends Commands {
    @Descriptor("erase disks")
    public void erase(
        @Descriptor(
                """
            DISK... [--yes]
                  DISK...  which
                  --yes    do not ask""")
            Arguments arguments)
        throws IOException {
      arguments.confirm("erase " + arguments.rest());
      arguments.out().progress("erasing", 1, 4);
      arguments.out().line("erased " + arguments.rest());
    }
  }

  private String type(String line, String keys, boolean interactive) throws Exception {
    console.processor.addCommand("disk", new Eraser().select("disk:erase"), "erase");
    ByteArrayOutputStream screen = new ByteArrayOutputStream();
    CommandSession session =
        console.processor.createSession(
            new ByteArrayInputStream(keys.getBytes(UTF_8)), screen, screen);
    session.put(Output.INTERACTIVE, interactive);
    session.execute(line);
    return screen.toString(UTF_8);
  }

  @Test
  void aPersonIsAskedAndSeesABarThatIsThenWiped() throws Exception {
    assertThat(type("disk:erase a 007", "Yes\n", true))
        .startsWith("erase [a, 007]? [y/N] [#####---------------] 25% erasing\r ")
        .endsWith(" \rerased [a, 007]\n");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "\n", "no\n", "yesterday\n"})
  void anyOtherAnswerCancels(String keys) {
    assertThatThrownBy(() -> type("disk:erase a", keys, true)).hasMessageStartingWith("cancelled");
  }

  @Test
  void aScriptMustSayYesAndSeesNoBar() throws Exception {
    assertThatThrownBy(() -> type("disk:erase a", "y\n", false))
        .hasMessage("this would erase [a]; add --yes to do so");
    assertThat(type("disk:erase --yes a", "", false)).isEqualTo("erased [a]\n");
  }
}
