package dev.renga.launcher;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LogTest {
  private static final int LIMIT = 50_000;

  private final ByteArrayOutputStream screen = new ByteArrayOutputStream();
  private final Log log = new Log(screen, LIMIT);
  private final System.Logger logger = new Loggers(log).getLogger("a.b", getClass().getModule());
  @TempDir Path folder;
  private Path file;

  @BeforeEach
  void open() {
    file = folder.resolve("log");
    log.open(file);
  }

  @Test
  void showsAWarningAsOneLineAndLogsItsTrace() {
    logger.log(Level.WARNING, "bad\n  disk \u001b[2J", new IOException("cause"));
    assertThat(screen.toString(UTF_8)).isEqualTo("renga: bad disk \\x1b[2J\n");
    assertThat(file)
        .content()
        .contains("WARNING a.b: bad", "IOException: cause", "at dev.renga.launcher.LogTest")
        .doesNotContain("\u001b");
  }

  @Test
  void keepsNotesLibrariesAndTheJdkOffTheScreen() {
    logger.log(Level.INFO, "{0} disks", 2);
    logger.log(Level.DEBUG, "detail");
    log.asStream("stdout").println("chatter");
    new Loggers(log).getLogger("jdk", Object.class.getModule()).log(Level.ERROR, "it's inner");
    assertThat(screen.size()).isZero();
    assertThat(file)
        .content()
        .contains("2 disks", "stdout: chatter", "it's inner")
        .doesNotContain("detail");
  }

  @Test
  void handsLinesToTheConsoleWhileThereIsOne() {
    List<String> console = new ArrayList<>();
    log.showOn(console::add);
    logger.log(Level.ERROR, "first");
    log.showOn(null);
    logger.log(Level.ERROR, "second");
    assertThat(console).containsExactly("renga: first");
    assertThat(screen.toString(UTF_8)).isEqualTo("renga: second\n");
  }

  @Test
  void keepsTheNewestEntriesInTwoBoundedFiles() throws IOException {
    for (int i = 0; i < 500; i++) {
      logger.log(Level.INFO, "x".repeat(500) + i);
    }
    assertThat(folder.toFile().list()).containsExactlyInAnyOrder("log", "log.1");
    assertThat(Files.size(file)).isLessThanOrEqualTo(LIMIT);
    assertThat(Files.size(folder.resolve("log.1"))).isBetween(LIMIT - 1000L, (long) LIMIT);
    assertThat(file).content().endsWith("x499\n");
  }

  @Test
  void saysOnceThatTheFileCannotBeWritten() {
    log.open(folder);
    logger.log(Level.INFO, "one");
    logger.log(Level.INFO, "two");
    assertThat(screen.toString(UTF_8)).hasLineCount(1).contains("nothing more is logged");
  }
}
