package dev.renga.bench.io;

import com.sun.management.OperatingSystemMXBean;
import com.sun.management.ThreadMXBean;
import dev.renga.bench.Bench;
import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.BlockQueue;
import dev.renga.embedded.InProcess;
import dev.renga.manager.DeviceManager;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/** What a queue costs the whole process: memory while it is busy, and CPU while it is not. */
public final class Costs {
  private static final Duration LIMIT = Duration.ofSeconds(10);
  private static final ThreadMXBean THREADS =
      ManagementFactory.getPlatformMXBean(ThreadMXBean.class);
  private static final int BLOCK = 4096;
  private static final int REQUESTS = 200_000;

  private Costs() {}

  /** Takes the distribution, a cache folder, the back end's socket and the seconds to idle. */
  public static void main(String[] arguments) throws Exception {
    Map<String, String> properties =
        Map.of(DeviceManager.MACHINE_PROPERTY, "none", "renga.vhost-user-blk.0", arguments[2]);
    try (InProcess renga =
            new InProcess(Path.of(arguments[0]), Path.of(arguments[1]), properties, Set.of());
        BlockHandle disk = renga.devfs().openBlock(IoBenchmark.DISK);
        BlockQueue queue = disk.openQueue(32, BLOCK)) {
      allocatedSince(allocated()); // Its own first run loads classes.
      read(queue, 1);
      read(queue, 32);
      for (int depth : new int[] {1, 32}) {
        Map<Long, Long> before = allocated();
        read(queue, depth);
        double each = (double) allocatedSince(before) / REQUESTS;
        System.out.printf(
            "allocated by all threads at depth %s: %s bytes a request (below 1: %s)%n",
            depth, Bench.figure(each), each < 1 ? "met" : "MISSED");
      }
      idle(queue, Duration.ofSeconds(1)); // The compiler finishes its work.
      double percent = 100 * idle(queue, Duration.ofSeconds(Long.parseLong(arguments[3])));
      System.out.printf(
          "idle, with a client waiting in reap: %s%% of a core (below 1%%: %s)%n",
          Bench.figure(percent), percent < 1 ? "met" : "MISSED");
    }
  }

  private static void read(BlockQueue queue, int depth) throws IOException {
    int[] slots = new int[depth];
    Arrays.setAll(slots, slot -> slot);
    int free = depth;
    int started = 0;
    for (int finished = 0; finished < REQUESTS; finished += free) {
      for (int i = 0; i < free && started < REQUESTS; i++) {
        queue.read(slots[i], (long) BLOCK * started++, BLOCK);
      }
      queue.submit();
      free = queue.reap(slots, LIMIT);
      if (free == 0) {
        throw new IOException("the disk does not answer");
      }
      for (int i = 0; i < free; i++) {
        IOException failure = queue.failure(slots[i]);
        if (failure != null) {
          throw failure;
        }
      }
    }
  }

  /** The bytes that each live thread has allocated so far, by its id. */
  private static Map<Long, Long> allocated() {
    long[] ids = THREADS.getAllThreadIds();
    long[] bytes = THREADS.getThreadAllocatedBytes(ids);
    Map<Long, Long> byThread = new HashMap<>();
    for (int i = 0; i < ids.length; i++) {
      byThread.put(ids[i], bytes[i]);
    }
    return byThread;
  }

  private static long allocatedSince(Map<Long, Long> before) {
    return allocated().entrySet().stream()
        .mapToLong(now -> Math.max(0, now.getValue() - before.getOrDefault(now.getKey(), 0L)))
        .sum();
  }

  /** Waits in the empty queue, and returns the share of a core that the process used. */
  private static double idle(BlockQueue queue, Duration time) throws IOException {
    OperatingSystemMXBean system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
    long cpu = system.getProcessCpuTime();
    long start = System.nanoTime();
    queue.reap(new int[1], time);
    return (double) (system.getProcessCpuTime() - cpu) / (System.nanoTime() - start);
  }
}
