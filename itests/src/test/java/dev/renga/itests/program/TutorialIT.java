package dev.renga.itests.program;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Follows docs/tutorial.md, with its own files and commands, from a distribution that has been
 * moved and in a folder with spaces. One Maven build serves the tutorial's driver and a generated
 * one.
 */
class TutorialIT extends ProgramCase {
  private static final Pattern BLOCK =
      Pattern.compile("(?:`(src/\\S+)`:\n\n```java|```console)\n(.*?)```", Pattern.DOTALL);
  private static final Path DOCS = Path.of(System.getProperty("renga.docs"));

  private Path here;
  private Path distribution;
  private Renga shell;

  @Test
  void theTutorialWorksAsWritten() throws IOException {
    available(QEMU);
    here = Files.createDirectory(folder.resolve("my work"));
    distribution = folder.resolve("moved renga");
    Path maven = Path.of(System.getProperty("maven.home"), "bin");
    shell = renga.using(Path.of("/bin/sh"));
    shell.with("PATH", distribution.resolve("bin") + ":" + maven + ":" + System.getenv("PATH"));
    shell.with("MAVEN_OPTS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC");
    shell.with("REPOSITORY", System.getProperty("maven.repo.local"));
    shell.with("BUILT", Renga.DISTRIBUTION.toString());
    run("cp -R \"$BUILT\" '../moved renga'");

    int files = 0;
    for (Matcher block = BLOCK.matcher(Files.readString(DOCS.resolve("tutorial.md")));
        block.find(); ) {
      if (block.group(1) != null) {
        assertThat(here.resolve(block.group(1))).as("the file that the page replaces").exists();
        Files.writeString(here.resolve(block.group(1)), block.group(2));
        files++;
      } else {
        for (String step : block.group(2).substring(2).split("\n\\$ ", -1)) {
          type(step.lines().findFirst().orElseThrow(), step.lines().skip(1).toList());
        }
      }
    }
    assertThat(files).isEqualTo(2);
    assertThat(
            run(
                "renga --home ../other -c 'install target/edu.jar' -c 'devfs:read misc/new --length 14 --raw'"))
        .endsWith("Hello from new");
  }

  private void type(String command, List<String> expected) throws IOException {
    if (command.startsWith("cd ")) {
      here = here.resolve(command.substring(3));
    } else if (command.endsWith(" &")) {
      Running daemon = start("exec " + command.replace(" &", ""));
      daemon.await("the control socket", () -> Files.exists(renga.home().resolve("run/control")));
    } else {
      String output = command.startsWith("mvn ") ? build(command) : run(command);
      for (String line : expected) {
        String pattern = Stream.of(line.split("…", -1)).map(Pattern::quote).collect(joining(".*"));
        assertThat(output).as(command).containsPattern("(?m)^" + pattern + "$");
      }
    }
  }

  /** Builds with the distribution out of reach, and with two more drivers in the project. */
  private String build(String command) throws IOException {
    run("renga new-driver new ../generated && cp -R ../generated/src .");
    Files.writeString(
        here.resolve("src/main/java/com/example/edu/Stray.java"),
        """
        package com.example.edu;
        @org.osgi.service.component.annotations.Component
        public class Stray implements dev.renga.driver.Driver {
          public void attach(dev.renga.driver.DriverContext context) {}
        }
        """);
    Path away = Files.move(distribution, folder.resolve("away"));
    String output = run(command + " -B -Dmaven.repo.local=\"$REPOSITORY\"");
    Files.move(away, distribution);
    assertThat(output)
        .contains("Stray has no rule")
        .containsPattern("Tests run: 8, Failures: 0, Errors: 0, Skipped: 0.*EduDriverTest")
        .containsPattern("Tests run: 7, Failures: 0, Errors: 0, Skipped: 0.*NewDriverTest");
    return output;
  }

  private Running start(String line) {
    return shell.with("HERE", here.toString()).start("-c", "cd \"$HERE\" && " + line);
  }

  private String run(String line) {
    Outcome outcome = start(line).endInput("").awaitExit();
    assertThat(outcome.status()).as("%s said %s%s", line, outcome.out(), outcome.err()).isZero();
    return outcome.out();
  }
}
