package dev.renga.machine.qemu.internal;

import dev.renga.testkit.OutsideProgram;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Signals and watches the processes that a test has started. */
final class Processes {
  private Processes() {}

  static void await(String what, Callable<Boolean> condition) throws Exception {
    long deadline = System.nanoTime() + TimeUnit.MINUTES.toNanos(1);
    while (!condition.call()) {
      if (System.nanoTime() > deadline) {
        throw new AssertionError("waited in vain for " + what);
      }
      LockSupport.parkNanos(1_000_000);
    }
  }

  /** A negative id means a process group. */
  static void signal(String name, long pid) throws Exception {
    OutsideProgram.require("sh", "dash").run("-c", "kill -s " + name + " -- " + pid);
  }

  static void freeze(long pid) throws Exception {
    signal("STOP", pid);
    await("the process to stop", () -> state(pid) == 'T');
  }

  /** An orphan stays a zombie where process 1 does not reap, as in many containers. */
  static boolean isRunning(long pid) {
    return state(pid) != 'Z';
  }

  private static char state(long pid) {
    try {
      String stat = Files.readString(Path.of("/proc/" + pid + "/stat"));
      return stat.charAt(stat.lastIndexOf(')') + 2);
    } catch (IOException gone) {
      return 'Z';
    }
  }
}
