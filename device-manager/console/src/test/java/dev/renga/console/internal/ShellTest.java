package dev.renga.console.internal;

import static dev.renga.console.internal.Console.node;
import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.console.Commands;
import dev.renga.console.Usage;
import dev.renga.devfs.CharDevice;
import dev.renga.node.NodeHandle;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.felix.gogo.jline.Shell;
import org.apache.felix.gogo.runtime.CommandProxy;
import org.apache.felix.service.command.Function;
import org.jline.reader.Completer;
import org.jline.reader.LineReader;
import org.jline.reader.Parser.ParseContext;
import org.jline.reader.impl.LineReaderImpl;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.FieldSource;

/** The commands as citizens of Gogo: help, usage, scopes, pipes and completion. */
class ShellTest {
  @RegisterExtension final Console console = new Console();

  private Shell shell() {
    return new Shell(
        new Shell.Context() {
          @Override
          public String getProperty(String name) {
            return System.getProperty(name);
          }

          @Override
          public void exit() {}
        },
        console.processor);
  }

  @ParameterizedTest
  @FieldSource("dev.renga.console.internal.Catalogue#NAMES")
  void helpShowsEveryTermWithinAHundredColumns(String name) throws Exception {
    console.processor.addCommand("gogo", new CommandProxy(shell(), "help"), "help");
    Usage usage = ((Commands) Catalogue.create(name, console.services)).usage();
    for (String help : List.of(console.run("help " + name), console.run(name + " --help"))) {
      assertThat(help).contains(usage.summary());
      assertThat(help.lines()).allMatch(line -> line.length() <= 100);
      usage.terms().forEach(term -> assertThat(help).contains(term.name(), term.description()));
    }
    assertThat(console.failure(name + " --bogus"))
        .startsWith("unknown flag --bogus")
        .contains("; usage: " + name)
        .hasLineCount(1);
    assertThat(console.frameworkStops).hasValue(0);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "dev:info | NODE is missing; usage: dev:info NODE [--json]",
        "dev:info a b | unexpected argument 'b'",
        "dev:list --jsno | unknown flag --jsno (did you mean --json?)",
        "dev:list --json=1 | --json takes no value",
        "dev:list --json --json | --json is given twice",
        "dev:events --last | --last needs a value",
        "power:off now | unexpected argument 'now'; usage: power:off"
      })
  void wrongArgumentsGetOneLineOfUsage(String line, String message) {
    assertThat(console.failure(line)).startsWith(message);
  }

  @Test
  void outputGoesThroughPipes() throws Exception {
    console.plug("plic");
    console.plug("uart");
    assertThat(console.run("dev:list | grep plic")).contains("/plic").hasLineCount(1);
  }

  @Test
  void bareLsStaysGogosOwnUnlessTheUserChoseOtherwise() throws Exception {
    console.run("dev:settle");
    assertThat(Shell.resolve(console.session, "ls")).isEqualTo("gogo:ls");
    console.processor.removeCommand("gogo", "ls");
    console.processor.addCommand("felix", new Object(), "ls");
    assertThat(Shell.resolve(console.session, "ls")).isEqualTo("felix:ls");
    console.session.put("SCOPE", "devfs:*");
    assertThat(console.run("ls")).startsWith("PATH");
  }

  @Test
  void tabCompletesInGogosOwnShell(@TempDir Path folder) throws Exception {
    console.publish("virtio-block", "disk/0/raw", new CharDevice() {});
    NodeHandle soc = console.plug("soc");
    soc.register(node("plic@400").build());
    soc.register(node("plic;reboot").build());
    Files.createFile(folder.resolve("new.jar"));
    console.session.currentDir(folder);
    console.rig.settle();
    // The shell runs its profile, finds its input at an end and returns, leaving its line reader.
    console.processor.addCommand("gogo", (Function) (session, words) -> null, "try");
    shell().gosh(console.session, new String[] {"--login", "--noshutdown", "--nohistory"});

    assertThat(complete("dev:why pl")).containsExactly("plic@400");
    assertThat(complete("dev:info --json /soc/")).containsExactly("/soc/plic@400");
    assertThat(complete("dev:info /soc ")).isEmpty();
    assertThat(complete("driver:disable vi")).containsExactly("virtio-block");
    assertThat(complete("devfs:read --length 4 ")).containsExactly("/dev/disk/0/raw");
    assertThat(complete("devfs:sum disk/")).containsExactly("disk/0/raw");
    assertThat(complete("devfs:read raw --")).contains("--offset", "--raw", "--help");
    assertThat(complete("devfs:write raw --in ")).containsExactly("new.jar");
    assertThat(complete("driver:plan ")).containsExactly("new.jar");
  }

  private List<String> complete(String line) {
    LineReader reader = Shell.getReader(console.session);
    Completer completer = ((LineReaderImpl) reader).getCompleter();
    List<org.jline.reader.Candidate> candidates = new ArrayList<>();
    completer.complete(
        reader, reader.getParser().parse(line, line.length(), ParseContext.COMPLETE), candidates);
    return candidates.stream().map(org.jline.reader.Candidate::value).toList();
  }
}
