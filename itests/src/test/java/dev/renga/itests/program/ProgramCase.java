package dev.renga.itests.program;

import dev.renga.testkit.OutsideProgram;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Gives each test a {@link Renga} in a folder of its own. */
abstract class ProgramCase {
  static final String DISK = "/dev/disk/virtio/0/raw";
  static final String QEMU = "qemu-riscv";

  @TempDir Path folder;
  Renga renga;

  @BeforeEach
  void create() {
    renga = new Renga(folder);
  }

  @AfterEach
  void close() {
    renga.close();
  }

  /** The machine's name, if it can run here. */
  static String available(String machine) {
    if (machine.equals(QEMU)) {
      OutsideProgram.require("qemu-system-riscv64", "qemu-system-misc");
    }
    return machine;
  }

  /** A disk image of random bytes in the working folder. */
  Path image(String name, int size) throws IOException {
    byte[] bytes = new byte[size];
    new Random(name.hashCode()).nextBytes(bytes);
    return Files.write(folder.resolve(name), bytes);
  }
}
