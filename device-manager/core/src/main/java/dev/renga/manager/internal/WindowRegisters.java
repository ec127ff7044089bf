package dev.renga.manager.internal;

import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.hardware.Registers;
import dev.renga.node.MemoryWindow;
import java.io.IOException;

/**
 * One window of a node, which its driver can neither leave nor keep after a detach. Thread-safe.
 */
final class WindowRegisters implements Registers {
  private final AddressSpace space;
  private final MemoryWindow window;
  private final Holdings holdings;
  private final RegisterActivity activity;
  private final Traces.Tap tap;
  private final int index;

  WindowRegisters(
      AddressSpace space,
      MemoryWindow window,
      Holdings holdings,
      RegisterActivity activity,
      Traces.Tap tap,
      int index) {
    this.space = space;
    this.window = window;
    this.holdings = holdings;
    this.activity = activity;
    this.tap = tap;
    this.index = index;
  }

  @Override
  public long size() {
    return window.size();
  }

  @Override
  public long read(long offset, int width) throws IOException {
    long value = space.read(address(offset, width), width);
    activity.read(value);
    if (tap.isOn()) {
      tap.access(false, index, offset, width, value);
    }
    return value;
  }

  @Override
  public void write(long offset, int width, long value) throws IOException {
    long address = address(offset, width);
    // Reported first, so that it comes before the interrupt that it causes.
    if (tap.isOn()) {
      tap.access(true, index, offset, width, value);
    }
    space.write(address, width, value);
    activity.wrote(value);
  }

  private long address(long offset, int width) throws DeviceGoneException {
    if (width != 1 && width != 2 && width != 4 && width != 8) {
      throw new IllegalArgumentException("a register is 1, 2, 4 or 8 bytes wide, not " + width);
    }
    if (offset < 0 || Long.compareUnsigned(offset + width, window.size()) > 0) {
      throw new IndexOutOfBoundsException(
          "register 0x"
              + Long.toHexString(offset)
              + " lies outside the window of 0x"
              + Long.toHexString(window.size())
              + " bytes");
    }
    if (holdings.isReleased()) {
      throw new DeviceGoneException("the driver has been detached from these registers");
    }
    return window.address() + offset;
  }
}
