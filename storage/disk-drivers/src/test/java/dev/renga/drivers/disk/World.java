package dev.renga.drivers.disk;

import dev.renga.devfs.BlockDevice;
import dev.renga.disk.internal.journal.JournalStore;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.stream.Collectors;

/**
 * A disk and its journals in memory, with a log of all that reached them. From the log comes what a
 * power cut could have left: of the writes not yet flushed, any sectors at all.
 */
final class World implements JournalStore {
  static final int MIB = 1 << 20;

  private static final int SECTOR = 512;
  private static final UUID DISK = new UUID(0, 0);

  final long size;
  final int blockSize;

  /** Runs before each write to the disk, on the writer's thread. */
  volatile Hook beforeWrite = offset -> {};

  volatile Hook beforeFlush = unused -> {};

  private final Map<UUID, Map<Long, byte[]>> files = new HashMap<>();
  private final List<Event> log = new ArrayList<>();
  private Map<UUID, Map<Long, byte[]>> start = Map.of();

  interface Hook {
    void at(long offset) throws IOException;
  }

  private enum Kind {
    CREATE,
    WRITE,
    FLUSH,
    DELETE
  }

  private record Event(Kind kind, UUID file, Map<Long, byte[]> sectors) {}

  World(long size, int blockSize) {
    this.size = size;
    this.blockSize = blockSize;
    files.put(DISK, new HashMap<>());
  }

  /** Takes all so far as durable, and starts the log. */
  synchronized void record() {
    start = copy(files);
    log.clear();
  }

  synchronized int events() {
    return log.size();
  }

  synchronized Set<UUID> journals() {
    return files.keySet().stream().filter(id -> !id.equals(DISK)).collect(Collectors.toSet());
  }

  /** What is left by a crash after that many events. The luck picks what unflushed writes leave. */
  synchronized World crash(int events, int luck) {
    Random random = new Random(events * 31L + luck);
    World after = new World(size, blockSize);
    after.files.putAll(copy(start));
    List<Event> past = log.subList(0, events);
    for (int i = 0; i < events; i++) {
      Event event = past.get(i);
      boolean flushed =
          past.subList(i, events).contains(new Event(Kind.FLUSH, event.file, Map.of()));
      // All, none, whole writes in any order, and torn ones.
      boolean kept = luck == 0 || (luck != 1 && random.nextBoolean());
      switch (event.kind) {
        case CREATE -> after.files.put(event.file, new HashMap<>());
        case DELETE -> after.files.keySet().removeIf(id -> kept && id.equals(event.file));
        default ->
            event.sectors.forEach(
                (at, bytes) -> {
                  if (flushed || (luck < 3 ? kept : random.nextBoolean())) {
                    after.files.get(event.file).put(at, bytes);
                  }
                });
      }
    }
    after.record();
    return after;
  }

  World withoutJournals() {
    World copy = new World(size, blockSize);
    copy.files.put(DISK, new HashMap<>(files.get(DISK)));
    copy.record();
    return copy;
  }

  /** This disk, with the journals of another world. */
  World withJournalsOf(World other) {
    World copy = new World(size, blockSize);
    copy.files.putAll(copy(other.files));
    copy.files.putAll(withoutJournals().files);
    copy.record();
    return copy;
  }

  private static Map<UUID, Map<Long, byte[]>> copy(Map<UUID, Map<Long, byte[]>> files) {
    Map<UUID, Map<Long, byte[]>> copy = new HashMap<>();
    files.forEach((id, sectors) -> copy.put(id, new HashMap<>(sectors)));
    return copy;
  }

  byte[] get(long offset, long length) {
    ByteBuffer bytes = ByteBuffer.allocate((int) length);
    read(DISK, offset, bytes);
    return bytes.array();
  }

  void put(long offset, byte[] bytes) {
    write(DISK, offset, ByteBuffer.wrap(bytes));
  }

  /** Writes seeded bytes, and returns them. */
  byte[] fill(long offset, long length) {
    byte[] bytes = new byte[(int) length];
    new SplittableRandom(offset).nextBytes(bytes);
    put(offset, bytes);
    return bytes;
  }

  private synchronized void read(UUID file, long offset, ByteBuffer into) {
    byte[] zeros = new byte[SECTOR];
    for (long at = offset; into.hasRemaining(); at = (at / SECTOR + 1) * SECTOR) {
      int skew = (int) (at % SECTOR);
      into.put(
          files.get(file).getOrDefault(at / SECTOR, zeros),
          skew,
          Math.min(SECTOR - skew, into.remaining()));
    }
  }

  private synchronized void write(UUID file, long offset, ByteBuffer from) {
    Map<Long, byte[]> sectors = new HashMap<>();
    for (long at = offset; from.hasRemaining(); at = (at / SECTOR + 1) * SECTOR) {
      byte[] sector = files.get(file).getOrDefault(at / SECTOR, new byte[SECTOR]).clone();
      int skew = (int) (at % SECTOR);
      from.get(sector, skew, Math.min(SECTOR - skew, from.remaining()));
      sectors.put(at / SECTOR, sector);
    }
    files.get(file).putAll(sectors);
    log.add(new Event(Kind.WRITE, file, sectors));
  }

  private synchronized void note(Kind kind, UUID file) {
    log.add(new Event(kind, file, Map.of()));
  }

  BlockDevice device() {
    return new BlockDevice() {
      @Override
      public int blockSize() {
        return blockSize;
      }

      @Override
      public long size() {
        return size;
      }

      @Override
      public boolean isReadOnly() {
        return false;
      }

      @Override
      public void read(long offset, ByteBuffer into) {
        World.this.read(DISK, offset, into);
      }

      @Override
      public void write(long offset, ByteBuffer from) throws IOException {
        beforeWrite.at(offset);
        World.this.write(DISK, offset, from);
      }

      @Override
      public void flush() throws IOException {
        beforeFlush.at(0);
        note(Kind.FLUSH, DISK);
      }
    };
  }

  @Override
  public synchronized JournalStore.File create(UUID id) throws IOException {
    files.put(id, new HashMap<>());
    note(Kind.CREATE, id);
    return open(id);
  }

  @Override
  public synchronized JournalStore.File open(UUID id) throws IOException {
    if (!files.containsKey(id)) {
      throw new IOException("its journal is missing");
    }
    return new JournalStore.File() {
      @Override
      public boolean read(long offset, ByteBuffer into) {
        World.this.read(id, offset, into);
        return true;
      }

      @Override
      public void write(long offset, ByteBuffer from) {
        World.this.write(id, offset, from);
      }

      @Override
      public void flush() {
        note(Kind.FLUSH, id);
      }

      @Override
      public void close() {}
    };
  }

  @Override
  public synchronized void delete(UUID id) {
    files.remove(id);
    note(Kind.DELETE, id);
  }
}
