package dev.renga.machine.qemu.internal;

import dev.renga.driver.UnusableDeviceException;
import java.io.File;
import java.nio.file.Path;

/** Finds the programs that a QEMU machine needs. */
final class Programs {
  private Programs() {}

  /** A program by its path, or by its name on the {@code PATH}. */
  static Path find(String program, String debianPackage) throws UnusableDeviceException {
    boolean isPath = program.contains("/");
    String folders = isPath ? "" : System.getenv().getOrDefault("PATH", "/usr/bin:/bin");
    for (String folder : folders.split(":", -1)) {
      File file = folder.isEmpty() ? new File(program) : new File(folder, program);
      if (file.isFile() && file.canExecute()) {
        return file.toPath().toAbsolutePath();
      }
    }
    throw new UnusableDeviceException(
        program
            + (isPath ? " is not a program" : " is not on the PATH")
            + ": install the Debian package "
            + debianPackage);
  }
}
