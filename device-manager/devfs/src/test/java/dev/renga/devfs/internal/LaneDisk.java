package dev.renga.devfs.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.devfs.BlockDevice;
import dev.renga.devfs.BlockLane;
import dev.renga.hardware.DmaArena;
import dev.renga.hardware.DmaSpace;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** A disk whose lanes take little at a time and finish the newest request first. */
final class LaneDisk implements BlockDevice {
  static final int MOST = 2048;

  final byte[] bytes;
  final List<BlockLane.Operation> served = new CopyOnWriteArrayList<>();
  final AtomicInteger openLanes = new AtomicInteger();
  volatile boolean stalled;
  volatile @Nullable IOException fault;
  private final Bus bus;

  /** Memory whose device addresses are its indices. */
  record Bus(ByteBuffer memory, DmaSpace dma) {
    static Bus of(int bytes) {
      ByteBuffer memory = ByteBuffer.allocateDirect(bytes);
      return new Bus(memory, new DmaArena(memory, 0));
    }
  }

  LaneDisk(byte[] bytes, Bus bus) {
    this.bytes = bytes;
    this.bus = bus;
  }

  @Override
  public int blockSize() {
    return 512;
  }

  @Override
  public long size() {
    return bytes.length;
  }

  @Override
  public boolean isReadOnly() {
    return false;
  }

  @Override
  public void read(long offset, ByteBuffer into) {
    into.put(bytes, (int) offset, into.remaining());
  }

  @Override
  public void write(long offset, ByteBuffer from) {
    from.get(bytes, (int) offset, from.remaining());
  }

  @Override
  public void flush() {}

  @Override
  public Optional<BlockLane> openLane(int depth, Runnable wake) {
    openLanes.incrementAndGet();
    return Optional.of(new Lane());
  }

  private record Part(int slot, BlockLane.Operation operation, int at, int length, int address) {}

  private final class Lane implements BlockLane {
    private final List<Part> queued = new ArrayList<>();
    private final List<Part> kicked = new ArrayList<>();

    @Override
    public DmaSpace dma() {
      return bus.dma;
    }

    @Override
    public long start(int slot, Operation operation, long offset, long length, long address) {
      int taken = (int) Math.min(length, MOST);
      queued.add(new Part(slot, operation, (int) offset, taken, (int) address));
      return taken;
    }

    @Override
    public void kick() {
      kicked.addAll(queued);
      queued.clear();
    }

    @Override
    public int reap() throws IOException {
      IOException thrown = fault;
      if (thrown != null) {
        throw thrown;
      }
      if (stalled || kicked.isEmpty()) {
        return NONE;
      }
      Part part = kicked.remove(kicked.size() - 1);
      served.add(part.operation);
      switch (part.operation) {
        case READ -> bus.memory.put(part.address, bytes, part.at, part.length);
        case WRITE -> bus.memory.get(part.address, bytes, part.at, part.length);
        default -> assertThat(part.operation).isEqualTo(Operation.FLUSH);
      }
      return part.slot;
    }

    @Override
    public @Nullable IOException failure() {
      return null;
    }

    @Override
    public void arm() {}

    @Override
    public void close() {
      assertThat(kicked).isEmpty();
      openLanes.decrementAndGet();
    }
  }
}
