package dev.renga.launcher;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.session.link.Launch.Mode;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ArgumentsTest {
  private static Request parse(String... words) throws UsageException {
    return Arguments.parse(List.of(words), Map.of("HOME", "/users/me"));
  }

  private static Request.Boot boot(String... words) throws UsageException {
    return (Request.Boot) parse(words);
  }

  @Test
  void bootsTheSimulatorInTheUsersHomeByDefault() throws UsageException {
    assertThat(boot().home()).isEqualTo(Path.of("/users/me/.renga"));
    assertThat(boot().properties()).isEqualTo(Map.of("renga.machine", "sim"));
  }

  @Test
  void theHomeOptionWinsOverTheVariable() throws UsageException {
    Map<String, String> environment = Map.of("RENGA_HOME", "/variable");
    assertThat(Arguments.parse(List.of("ctl", "lb"), environment))
        .isEqualTo(new Request.Control(Path.of("/variable"), "lb"));
    assertThat(Arguments.parse(List.of("ctl", "--home", "/option", "lb"), environment))
        .isEqualTo(new Request.Control(Path.of("/option"), "lb"));
  }

  @Test
  void numbersDisksOfEveryKindInTheOrderGiven() throws UsageException {
    assertThat(boot("--disk-4k", "/a,b", "--disk=@c", "--disk-read-only", "/d=e").properties())
        .isEqualTo(
            Map.of(
                "renga.machine", "sim",
                "renga.machine.disk.0", "/a,b",
                "renga.machine.disk.0.block-size", "4096",
                "renga.machine.disk.1", Path.of("@c").toAbsolutePath().toString(),
                "renga.machine.disk.2", "/d=e",
                "renga.machine.disk.2.read-only", "true"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"-global", "-cpu", "-machine", "--help", "--", "a=b,c", "\"q\"", "@f"})
  void passesAnyWordToQemuUnchanged(String word) throws UsageException {
    assertThat(boot("--qemu-arg", word, "--machine", "qemu-riscv", "--qemu-arg", "x").properties())
        .containsEntry("renga.machine.qemu-arg.0", word)
        .containsEntry("renga.machine.qemu-arg.1", "x");
  }

  @Test
  void keepsCommandsInOrderWithTheirQuotes() throws UsageException {
    Request.Boot boot = boot("-c", "\"a b\"", "-c", "x = 1");
    assertThat(boot.commands()).containsExactly("\"a b\"", "x = 1");
    assertThat(boot.mode()).isEqualTo(Mode.COMMANDS);
  }

  @Test
  void aBoardMeansTheMachineWithNoHardware() throws UsageException {
    assertThat(boot("--dtb", "/b.dtb").properties())
        .isEqualTo(Map.of("renga.machine", "dtb", "renga.machine.dtb", "/b.dtb"));
  }

  @Test
  void flagsAfterTheCommandOfCtlAreTheCommands() throws UsageException {
    assertThat(((Request.Control) parse("ctl", "dev:list", "--json", "--help")).command())
        .isEqualTo("dev:list --json --help");
  }

  @ParameterizedTest
  @CsvSource({
    "--dis x, unknown option --dis",
    "--disk, --disk needs a value",
    "--disk=, not empty",
    "--machine vax, no machine is named vax",
    "--machine sim --machine none, more than once",
    "--dtb a --machine sim, --dtb and --machine",
    "--dtb a --disk b, --disk and --dtb",
    "--machine none --disk-4k b, --disk-4k and --machine none",
    "--qemu-arg -S, needs --machine qemu-riscv",
    "--daemon -c lb, --daemon and -c",
    "--web http, --web needs a port",
    "--web 65536, --web needs a port",
    "dev:tree, unexpected argument dev:tree",
    "--home h ctl lb, ctl must be the first",
    "ctl, ctl needs a command",
    "ctl --daemon lb, ctl has no option --daemon",
    "ctl lb --home h, --home must come before",
  })
  void namesWhatIsWrong(String line, String message) {
    assertThatThrownBy(() -> parse(line.split(" ")))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining(message);
  }

  @Test
  void anyWordsGiveARequestOrAUsageError() {
    String[] words =
        "ctl -c -h --home --disk --disk= --dtb --machine sim --daemon --qemu-arg -- - = -c= x \0"
            .split(" ");
    Random random = new Random(7);
    Set<Class<?>> outcomes = new HashSet<>();
    for (int i = 0; i < 3000; i++) {
      List<String> line = new ArrayList<>();
      random.ints(random.nextInt(5), 0, words.length).forEach(pick -> line.add(words[pick]));
      try {
        outcomes.add(Arguments.parse(line, Map.of()).getClass());
      } catch (UsageException e) {
        outcomes.add(e.getClass());
      }
    }
    assertThat(outcomes).hasSize(4);
  }
}
