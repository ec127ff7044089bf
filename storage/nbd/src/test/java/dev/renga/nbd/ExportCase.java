package dev.renga.nbd;

import dev.renga.devfs.BlockDevice;
import dev.renga.node.Attributes;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Rule;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A disk in memory, exported. */
@Timeout(120)
abstract class ExportCase {
  static final String PATH = "/dev/disk/memory";
  static final int SIZE = 6 << 20;

  @TempDir Path folder;
  final Rig rig = Rig.start();
  final Memory disk = new Memory();
  NodeHandle node;
  Export export;
  Path socket;

  static final class Memory implements BlockDevice {
    final byte[] bytes = new byte[SIZE];
    final List<String> changes = new CopyOnWriteArrayList<>();
    final CountDownLatch release = new CountDownLatch(1);
    volatile long slowAt = -1;
    volatile long badAt = -1;

    @Override
    public int blockSize() {
      return 512;
    }

    @Override
    public long size() {
      return SIZE;
    }

    @Override
    public boolean isReadOnly() {
      return false;
    }

    @Override
    public void read(long offset, ByteBuffer into) throws IOException {
      reach(offset, into.remaining());
      into.put(bytes, (int) offset, into.remaining());
    }

    @Override
    public void write(long offset, ByteBuffer from) throws IOException {
      reach(offset, from.remaining());
      from.get(bytes, (int) offset, from.remaining());
      changes.add("write");
    }

    @Override
    public void flush() {
      changes.add("flush");
    }

    private void reach(long offset, int length) throws IOException {
      if (offset <= badAt && badAt < offset + length) {
        throw new IOException("a bad block");
      }
      try {
        if (offset == slowAt) {
          release.await();
        }
      } catch (InterruptedException e) {
        throw new InterruptedIOException();
      }
    }
  }

  @BeforeEach
  void serve() throws IOException {
    new Random(1).nextBytes(disk.bytes);
    rig.add(
        Rule.forDriver("memory").where("bus", "test"),
        context -> context.publish("disk/memory", disk));
    plug();
    socket = folder.resolve("s");
    export = export(socket, false, Duration.ofMinutes(1));
  }

  @AfterEach
  void stop() throws IOException {
    disk.release.countDown();
    export.close();
    rig.close();
  }

  void plug() {
    node = rig.manager().register(NodeSpec.builder("memory", Attributes.ofBus("test")).build());
    rig.settle();
  }

  Export export(Path at, boolean readOnly, Duration patience) throws IOException {
    return new Export(rig.devfs(), new Export.Terms(PATH, at, readOnly, patience));
  }

  byte[] onDisk(int offset, int length) {
    return Arrays.copyOfRange(disk.bytes, offset, offset + length);
  }

  int openHandles() {
    return rig.devfs().find(PATH).orElseThrow().openHandles();
  }

  /** The test's time limit interrupts it. */
  static void await(BooleanSupplier condition) {
    while (!condition.getAsBoolean()) {
      if (Thread.currentThread().isInterrupted()) {
        throw new AssertionError("the condition never held");
      }
      LockSupport.parkNanos(500_000);
    }
  }
}
