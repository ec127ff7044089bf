package dev.renga.packs.internal;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;

/** Small jobs on the file system. */
final class Disk {
  private static final PosixFilePermission[] FROM_THE_TOP_BIT = PosixFilePermission.values();
  private static final int TOP_BIT = 0400;

  private Disk() {}

  /** A name that nothing else has, and that the roster passes over. */
  static String scratchName() {
    return ".renga-" + UUID.randomUUID() + ".part";
  }

  static int mode(Path file) throws IOException {
    Set<PosixFilePermission> permissions = Files.getPosixFilePermissions(file);
    int mode = 0;
    for (int i = 0; i < FROM_THE_TOP_BIT.length; i++) {
      mode |= permissions.contains(FROM_THE_TOP_BIT[i]) ? TOP_BIT >> i : 0;
    }
    return mode;
  }

  static void setMode(Path file, int mode) throws IOException {
    Set<PosixFilePermission> permissions = EnumSet.noneOf(PosixFilePermission.class);
    for (int i = 0; i < FROM_THE_TOP_BIT.length; i++) {
      if ((mode & (TOP_BIT >> i)) != 0) {
        permissions.add(FROM_THE_TOP_BIT[i]);
      }
    }
    Files.setPosixFilePermissions(file, permissions);
  }

  static void deleteTree(Path folder) throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }
}
