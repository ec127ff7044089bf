package dev.renga.machine.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.renga.console.CommandException;
import dev.renga.machine.QemuOperator;
import dev.renga.machine.Slots;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import org.apache.felix.gogo.runtime.CommandProcessorImpl;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The commands as Gogo parses and calls them. */
class MachineCommandsTest {
  private final List<String> calls = new ArrayList<>();

  private final class Recorder implements QemuOperator {
    @Override
    public void key(int code, boolean down) {
      calls.add((down ? "+" : "-") + code);
    }

    @Override
    public void movePointer(int right, int down) {
      calls.add(right + "," + down);
    }

    @Override
    public void button(Button button, boolean down) {
      calls.add((down ? "+" : "-") + button);
    }

    @Override
    public String qmp(String command) {
      calls.add(command);
      return "{}";
    }

    @Override
    public long dmaBytesInUse() {
      return 0;
    }

    @Override
    public Slots slots() {
      throw new UnsupportedOperationException();
    }

    @Override
    public long pid() {
      return 0;
    }
  }

  private void run(String line) throws Exception {
    CommandProcessorImpl gogo = new CommandProcessorImpl();
    try {
      for (String name : List.of("key", "pointer", "qmp", "fault")) {
        gogo.addCommand(
            "machine", new MachineCommands(new Recorder()).select("machine:" + name), name);
      }
      OutputStream nowhere = OutputStream.nullOutputStream();
      gogo.createSession(InputStream.nullInputStream(), nowhere, nowhere).execute(line);
    } finally {
      gogo.stop();
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "machine:key a | +30 -30",
        "machine:key 1 KEY_ENTER | +2 -2 +28 -28",
        "machine:key Ctrl+alt+delete | +29 +56 +111 -111 -56 -29",
        "machine:pointer move 10 -5 | 10,-5",
        "machine:pointer click | +LEFT -LEFT",
        "machine:pointer down right | +RIGHT",
        "machine:pointer up Middle | -MIDDLE",
        "machine:qmp query-status | {\"execute\":\"query-status\",\"arguments\":{}}",
        "machine:qmp x '{\"a\":1}' | {\"execute\":\"x\",\"arguments\":{\"a\":1}}",
        "machine:qmp '{\"execute\":\"x\"}' | {\"execute\":\"x\"}"
      })
  void aCommandReachesTheOperator(String line, String expected) throws Exception {
    run(line);
    assertThat(String.join(" ", calls)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "machine:key | usage: machine:key",
        "machine:key a nokey | no key is called 'nokey'",
        "machine:key ctrl+ | no key is called ''",
        "machine:key '?' | no key is called '?'",
        "machine:pointer | usage: machine:pointer",
        "machine:pointer move 1 | usage: machine:pointer",
        "machine:pointer move 1 far | 'far' is no distance",
        "machine:pointer click fourth | use left, right, middle",
        "machine:qmp | usage: machine:qmp",
        "machine:qmp 'a\"b' | usage: machine:qmp",
        "machine:fault disk0 stall | needs the simulator"
      })
  void aBadArgumentGetsOneLineAndDoesNothing(String line, String message) {
    assertThatExceptionOfType(CommandException.class)
        .isThrownBy(() -> run(line))
        .withMessageContaining(message)
        .withMessageNotContaining("\n");
    assertThat(calls).isEmpty();
  }
}
