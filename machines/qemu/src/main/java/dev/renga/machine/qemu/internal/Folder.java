package dev.renga.machine.qemu.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.renga.driver.UnusableDeviceException;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/** The files through which Renga and QEMU meet. They are needed only until both have them open. */
record Folder(Path path) {
  /** Leaves room for a socket's name within the 103 bytes that every Unix allows for its path. */
  private static final int LONGEST_PATH = 96;

  /** Names a new folder, in the first temporary folder that can be written and is short enough. */
  static Folder choose() throws UnusableDeviceException {
    List<String> parents = new ArrayList<>();
    String property = System.getProperty("java.io.tmpdir");
    if (!property.equals("/tmp")) {
      parents.add(property);
    }
    parents.add(System.getenv().getOrDefault("TMPDIR", ""));
    parents.add("/tmp");
    String name = "renga-qemu-" + Long.toHexString(ThreadLocalRandom.current().nextLong());
    for (String text : parents) {
      File parent = new File(text);
      File folder = new File(parent, name).getAbsoluteFile();
      if (!text.isEmpty()
          && parent.isDirectory()
          && parent.canWrite()
          && folder.getPath().getBytes(UTF_8).length <= LONGEST_PATH) {
        return new Folder(folder.toPath());
      }
    }
    throw new UnusableDeviceException(
        "QEMU needs a temporary folder: set TMPDIR to a short path that can be written");
  }

  Path firmware() {
    return path.resolve("firmware");
  }

  Path ram() {
    return path.resolve("ram");
  }

  Path tree() {
    return path.resolve("tree");
  }

  Path qtest() {
    return path.resolve("qtest");
  }

  Path qmp() {
    return path.resolve("qmp");
  }

  void delete() throws IOException {
    for (Path file : List.of(firmware(), ram(), tree(), qtest(), qmp(), path)) {
      Files.deleteIfExists(file);
    }
  }
}
