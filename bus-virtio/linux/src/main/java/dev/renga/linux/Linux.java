package dev.renga.linux;

import java.io.IOException;
import java.util.Set;

/** Tells whether this package works here. */
public final class Linux {
  private static final Set<String> PROCESSORS = Set.of("amd64", "aarch64", "riscv64");

  private Linux() {}

  /**
   * Loads the native library. Call it first: without it, a failure is a {@link LinkageError}.
   *
   * @throws IOException if this is no 64-bit Linux, or the library does not load
   */
  public static void load() throws IOException {
    String system = System.getProperty("os.name");
    String processor = System.getProperty("os.arch");
    if (!"Linux".equals(system) || !PROCESSORS.contains(processor)) {
      throw new IOException(
          "needs Linux on x86-64, AArch64 or RISC-V, not " + system + " on " + processor);
    }
    try {
      Libc.errno();
    } catch (LinkageError e) {
      throw new IOException(
          "cannot load JNA's native library (-Djna.tmpdir names the folder for it): " + e, e);
    }
  }
}
