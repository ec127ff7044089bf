package dev.renga.testkit;

import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DmaArena;
import dev.renga.hardware.DmaSpace;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.InterruptLine;
import dev.renga.node.Attributes;
import dev.renga.node.InterruptSpec;
import dev.renga.node.MemoryWindow;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Rule;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A device with one window of registers, one level-triggered interrupt and DMA memory. A register
 * keeps what is written to it, unless the test gives it a behaviour.
 *
 * <pre>{@code
 * FakeRegisters timer = new FakeRegisters(0x20).set(ID, 0x7131);
 * timer.onWrite(START, ticks -> timer.raise()).onWrite(ACK, unused -> timer.lower());
 * }</pre>
 *
 * <p>A register is known by its offset: a narrow access gets its low bytes, and never a
 * neighbour's. Thread-safe. Behaviours run under the device's lock, on the driver's thread, and
 * must not block.
 */
public final class FakeRegisters implements FakeHardware {
  private static final String BOARD = "/board";

  // Both past 4 GiB, so that a lost high half shows.
  private static final long WINDOW = 0x1_4000_0000L;
  private static final long MEMORY = 0x1_8000_0000L;
  private static final int MEMORY_BYTES = 4 << 20;
  private static final int WRITES_KEPT = 10_000;

  private final long size;
  private final Map<Long, Long> values = new HashMap<>();
  private final Map<Long, LongSupplier> readers = new HashMap<>();
  private final Map<Long, LongConsumer> writers = new HashMap<>();
  private final Deque<Write> writes = new ArrayDeque<>();
  private final List<Consumer<NodeSpec.Builder>> busInterfaces = new ArrayList<>();
  private final List<Consumer<DriverContext>> supplies = new ArrayList<>();
  private final ByteBuffer memory = ByteBuffer.allocateDirect(MEMORY_BYTES);
  private final DmaSpace dma = new DmaArena(memory, MEMORY);
  private Attributes attributes = Attributes.ofBus("fake");
  private String name = "";
  private BooleanSupplier running = () -> false;
  private @Nullable Line line;
  private boolean asserted;
  private boolean stalled;
  private boolean vanished;

  /** One write by the driver, of {@code width} bytes. */
  public record Write(long offset, int width, long value) {}

  /** A window of this many bytes, in which every register reads as 0. */
  public FakeRegisters(long size) {
    this.size = size;
  }

  /** Names the window, such as {@code bar0}. */
  public synchronized FakeRegisters named(String name) {
    this.name = name;
    return this;
  }

  /** Gives the node these attributes. */
  public synchronized FakeRegisters with(Attributes attributes) {
    this.attributes = attributes;
    return this;
  }

  /** Gives the node a bus interface, for {@link DriverContext#bus}. */
  public synchronized <T> FakeRegisters offer(Class<T> type, T object) {
    busInterfaces.add(node -> node.offer(type, object));
    return this;
  }

  /** Has the node {@code /board} offer a driver interface, for {@link DriverContext#require}. */
  public synchronized <T> FakeRegisters supply(Class<T> type, T object) {
    supplies.add(board -> board.offer(type, object));
    return this;
  }

  /** Sets a register, as the device would. */
  public synchronized FakeRegisters set(long offset, long value) {
    values.put(offset, value);
    return this;
  }

  /** What was last set or written. */
  public synchronized long get(long offset) {
    return values.getOrDefault(offset, 0L);
  }

  /** Answers the driver's reads of a register. */
  public synchronized FakeRegisters onRead(long offset, LongSupplier reader) {
    readers.put(offset, reader);
    return this;
  }

  /** Hears of the driver's writes to a register, after the value is stored. */
  public synchronized FakeRegisters onWrite(long offset, LongConsumer writer) {
    writers.put(offset, writer);
    return this;
  }

  /** Says when the device {@linkplain #isRunning runs}, such as while an enable bit is set. */
  public synchronized FakeRegisters runsWhile(BooleanSupplier condition) {
    running = condition;
    return this;
  }

  /** The driver's last 10,000 writes, oldest first. */
  public synchronized List<Write> writes() {
    return List.copyOf(writes);
  }

  /** Asserts the interrupt, until {@link #lower}. */
  public synchronized void raise() {
    asserted = true;
    deliver();
  }

  /** Stops asserting the interrupt. */
  public synchronized void lower() {
    asserted = false;
  }

  /** The memory that the device can reach. */
  public DmaSpace dma() {
    return dma;
  }

  /** The device's view of DMA memory, little-endian. The test fails for an address outside it. */
  public ByteBuffer memory(long address, int length) {
    if (length < 0 || address < MEMORY || address > MEMORY + MEMORY_BYTES - length) {
      throw new AssertionError("0x" + Long.toHexString(address) + " is not in DMA memory");
    }
    return memory.slice((int) (address - MEMORY), length).order(ByteOrder.LITTLE_ENDIAN);
  }

  /** Delivers no interrupt from now on. */
  @Override
  public synchronized void stall() {
    stalled = true;
  }

  /** Reads as all ones from now on, ignores writes and delivers no interrupt. */
  @Override
  public synchronized void vanish() {
    stalled = true;
    vanished = true;
  }

  @Override
  public synchronized boolean isRunning() {
    return !vanished && running.getAsBoolean();
  }

  @Override
  public NodeHandle plug(Rig rig, Rule rule, Driver driver) {
    FakeHardware.node(NodeSpec.builder(BOARD.substring(1), Attributes.ofBus("fake")).build())
        .plug(rig, Rule.forDriver("fake-board"), this::attachBoard);
    rig.settle();
    return FakeHardware.node(describe()).plug(rig, rule, driver);
  }

  private synchronized void attachBoard(DriverContext board) {
    board.offer(InterruptController.class, (cells, raised) -> connect(raised));
    supplies.forEach(supply -> supply.accept(board));
  }

  private synchronized NodeSpec describe() {
    NodeSpec.Builder node =
        NodeSpec.builder("device", attributes)
            .offer(AddressSpace.class, new Window())
            .offer(DmaSpace.class, dma)
            .memory(new MemoryWindow(name, WINDOW, size))
            .interrupt(new InterruptSpec("", BOARD, BOARD, List.of(0L)));
    busInterfaces.forEach(offer -> offer.accept(node));
    return node.build();
  }

  private synchronized InterruptLine connect(Runnable raised) throws IOException {
    if (line != null) {
      throw new IOException("the interrupt is taken");
    }
    line = new Line(raised);
    return line;
  }

  private void deliver() {
    if (asserted && !stalled && line != null && line.unmasked) {
      line.unmasked = false;
      line.raised.run();
    }
  }

  private final class Window implements AddressSpace {
    @Override
    public long read(long address, int width) {
      synchronized (FakeRegisters.this) {
        long offset = address - WINDOW;
        LongSupplier reader = readers.getOrDefault(offset, () -> get(offset));
        return low(width, vanished ? -1 : reader.getAsLong());
      }
    }

    @Override
    public void write(long address, int width, long value) {
      synchronized (FakeRegisters.this) {
        Write write = new Write(address - WINDOW, width, low(width, value));
        if (writes.size() == WRITES_KEPT) {
          writes.remove();
        }
        writes.add(write);
        if (!vanished) {
          set(write.offset, write.value);
          writers.getOrDefault(write.offset, unused -> {}).accept(write.value);
        }
      }
    }

    private static long low(int width, long value) {
      return value & -1L >>> (Long.SIZE - Byte.SIZE * width);
    }
  }

  private final class Line implements InterruptLine {
    final Runnable raised;
    boolean unmasked;

    Line(Runnable raised) {
      this.raised = raised;
    }

    @Override
    public void unmask() {
      synchronized (FakeRegisters.this) {
        unmasked = true;
        deliver();
      }
    }

    @Override
    public void close() {
      synchronized (FakeRegisters.this) {
        if (equals(line)) {
          line = null;
        }
      }
    }
  }
}
