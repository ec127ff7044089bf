package dev.renga.virtio.mmio;

import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.InterruptLine;
import dev.renga.virtio.testkit.FakeDevice;
import dev.renga.virtio.transport.VirtioPort;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** MMIO registers at address 0 in front of a fake device, wired to a line that latches edges. */
final class Slot implements AddressSpace, VirtioPort, InterruptController, InterruptLine {
  private final FakeDevice device;
  private final Map<Integer, Long> registers = new HashMap<>();
  private long causes;
  private boolean latched;
  private boolean unmasked;
  private Runnable raised = () -> {};
  private Runnable beforeAck = () -> {};
  private int accesses;

  Slot(FakeDevice device) {
    this.device = device;
    device.connect(this);
    set(0x00, 0x74726976);
    set(0x04, device.isLegacy() ? 1 : 2);
    set(0x08, device.deviceId());
    set(0x0c, 0xf00dcafeL);
  }

  synchronized void set(int offset, long value) {
    registers.put(offset, value);
  }

  synchronized void beforeNextAck(Runnable action) {
    beforeAck = action;
  }

  synchronized int accesses() {
    return accesses;
  }

  synchronized boolean isQuiet() {
    return causes == 0 && unmasked;
  }

  @Override
  public synchronized long read(long address, int width) {
    accesses++;
    int offset = (int) address;
    long value =
        switch (offset) {
          case 0x10 -> device.deviceFeatures() >>> (32 * get(0x14));
          case 0x34 -> device.maxQueueSize((int) get(0x30));
          case 0x60 -> causes;
          case 0x70 -> device.status();
          case 0xfc -> device.configGeneration();
          default -> offset < 0x100 ? get(offset) : device.readConfig(offset - 0x100, width);
        };
    return (device.status() == -1 ? -1 : value) & 0xffffffffL;
  }

  @Override
  public synchronized void write(long address, int width, long value) {
    accesses++;
    int offset = (int) address;
    switch (offset) {
      case 0x20 -> {
        long other = get(0x24) == 0 ? 0 : device.driverFeatures() & 0xffffffffL;
        device.setDriverFeatures(other | value << (32 * get(0x24)));
      }
      case 0x40 -> {
        long table = value * get(0x28);
        long avail = table + 16 * get(0x38);
        long align = get(0x3c);
        enable(true, table, avail, (avail + 6 + 2 * get(0x38) + align - 1) / align * align);
      }
      case 0x44 -> enable(false, wide(0x80), wide(0x90), wide(0xa0));
      case 0x50 -> device.notifyQueue((int) value);
      case 0x64 -> {
        beforeAck.run();
        beforeAck = () -> {};
        causes &= ~value;
      }
      case 0x70 -> {
        device.setStatus((int) value);
        if (value == 0) {
          registers.keySet().removeIf(register -> register > 0x0c);
        }
      }
      default -> {
        if (offset < 0x100) {
          set(offset, value);
        } else {
          device.writeConfig(offset - 0x100, width, (int) value);
        }
      }
    }
  }

  @Override
  public void used() {
    cause(1);
  }

  @Override
  public void used(int queue) {
    used();
  }

  @Override
  public void configChanged() {
    cause(2);
  }

  @Override
  public synchronized InterruptLine connect(List<Long> cells, Runnable raised) {
    this.raised = raised;
    return this;
  }

  @Override
  public synchronized void unmask() {
    unmasked = true;
    deliver();
  }

  @Override
  public synchronized void close() {
    unmasked = false;
  }

  private synchronized void cause(int bit) {
    latched |= causes == 0;
    causes |= bit;
    deliver();
  }

  private void deliver() {
    if (latched && unmasked) {
      latched = false;
      unmasked = false;
      raised.run();
    }
  }

  private void enable(boolean legacy, long table, long avail, long used) {
    if (legacy != device.isLegacy()) {
      throw new AssertionError("a register of the other version was written");
    }
    device.enableQueue((int) get(0x30), (int) get(0x38), table, avail, used);
  }

  private long wide(int offset) {
    return get(offset) | get(offset + 4) << 32;
  }

  private long get(int offset) {
    return registers.getOrDefault(offset, 0L);
  }
}
