package dev.renga.launcher;

import dev.renga.session.link.Lines;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.lang.System.Logger.Level;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Comparator;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * The JVM's archive of the classes that a boot loads, which {@code bin/renga} passes to it. It fits
 * one Java and one place of the distribution, so it is made by the first boot there. It only saves
 * time: where it cannot be written or does not fit, Renga runs without it.
 */
final class ClassArchive {
  private static final System.Logger LOG = System.getLogger(ClassArchive.class.getName());
  private static final Duration TRAINING_LIMIT = Duration.ofMinutes(1);

  private final Path root;
  private final Path folder;

  ClassArchive(Path distribution) {
    root = distribution;
    folder = distribution.resolve("cache");
  }

  /** Makes the archive, unless it is up to date or another process is making it. */
  void refresh() throws InterruptedException {
    try {
      Path stamp = folder.resolve("made-for");
      String wanted = circumstances();
      if ((Files.exists(stamp) && Files.readString(stamp).equals(wanted))
          || !Files.isWritable(root)) {
        return;
      }
      Files.createDirectories(folder);
      try (FileChannel lock =
          FileChannel.open(
              folder.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
        if (lock.tryLock() != null) {
          Files.deleteIfExists(stamp);
          train();
          // Also after a failure, which would only repeat itself at every boot.
          Files.writeString(stamp, wanted);
        }
      }
    } catch (IOException e) {
      LOG.log(Level.INFO, "cannot make the class archive: " + Lines.describe(e));
    }
  }

  private String circumstances() throws IOException {
    return String.join(
        "\n",
        System.getProperty("java.home"),
        System.getProperty("java.vm.version"),
        root.toString(),
        Long.toString(Files.getLastModifiedTime(root.resolve("lib/launcher.jar")).toMillis()));
  }

  /** Boots the simulator in a JVM that writes its classes out as it ends. */
  private void train() throws IOException, InterruptedException {
    Path archive = folder.resolve("classes.jsa");
    Files.deleteIfExists(archive);
    Path work = folder.resolve("training");
    delete(work);
    Files.createDirectory(work);
    ProcessBuilder builder =
        new ProcessBuilder(root.resolve("bin/renga").toString(), "--home", "home", "-c", "dev:tree")
            .directory(work.toFile())
            .redirectErrorStream(true)
            .redirectOutput(Redirect.DISCARD);
    Map<String, String> environment = builder.environment();
    environment.keySet().removeAll(Set.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS"));
    environment.put("JAVA_HOME", System.getProperty("java.home"));
    environment.put("RENGA_JAVA_OPTS", "-XX:ArchiveClassesAtExit=draft -XX:TieredStopAtLevel=1");
    Process process = builder.start();
    try {
      process.getOutputStream().close();
      if (process.waitFor(TRAINING_LIMIT.toSeconds(), TimeUnit.SECONDS)
          && process.exitValue() == 0
          && Files.exists(work.resolve("draft"))) {
        // A JVM would crash on half an archive, even after a power cut.
        try (FileChannel draft = FileChannel.open(work.resolve("draft"))) {
          draft.force(false);
        }
        Files.move(work.resolve("draft"), archive, StandardCopyOption.ATOMIC_MOVE);
      }
    } finally {
      process.destroyForcibly().waitFor(TRAINING_LIMIT.toSeconds(), TimeUnit.SECONDS);
      delete(work);
    }
  }

  private static void delete(Path top) throws IOException {
    if (Files.exists(top)) {
      try (Stream<Path> files = Files.walk(top)) {
        for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(file);
        }
      }
    }
  }
}
