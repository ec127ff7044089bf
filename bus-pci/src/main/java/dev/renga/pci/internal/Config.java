package dev.renga.pci.internal;

import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DeviceGoneException;
import java.io.IOException;
import java.util.HexFormat;

/**
 * The way to one function: its configuration space through ECAM (PCIe 7.2.2), and its BARs. It
 * closes for good when the function goes, since another may take the same addresses. Thread-safe.
 */
final class Config implements AddressSpace {
  static final int SIZE = 4096;
  static final int HEADER_SIZE = 0x40;

  // What all headers share.
  static final int ID = 0x00;
  static final int COMMAND = 0x04;
  static final int STATUS = 0x06;
  static final int CLASS_AND_REVISION = 0x08;
  static final int HEADER_TYPE = 0x0e;
  static final int BAR_0 = 0x10;
  static final int CAPABILITIES = 0x34;
  static final int INTERRUPT_PIN = 0x3d;

  static final int COMMAND_IO = 1;
  static final int COMMAND_MEMORY = 1 << 1;
  static final int COMMAND_MASTER = 1 << 2;
  static final int COMMAND_INTX_DISABLE = 1 << 10;
  static final int STATUS_INTERRUPT = 1 << 3;
  static final int STATUS_CAPABILITIES = 1 << 4;

  final int bus;
  final int device;
  final int function;

  private final AddressSpace space;
  private final long base;
  private int command = COMMAND_INTX_DISABLE;
  private volatile boolean gone;

  Config(Host host, int bus, int device, int function) {
    this.bus = bus;
    this.device = device;
    this.function = function;
    space = host.space();
    base = host.ecam() + ((long) (bus - host.firstBus()) << 20 | device << 15 | function << 12);
  }

  int get(int offset, int width) throws IOException {
    return (int) read(base + offset, width);
  }

  void set(int offset, int width, int value) throws IOException {
    write(base + offset, width, Integer.toUnsignedLong(value) & (-1L >>> (64 - 8 * width)));
  }

  /** Writes a register, and returns what it made of the value. */
  int probe(int offset, int width, int value) throws IOException {
    set(offset, width, value);
    return get(offset, width);
  }

  synchronized void command(int bits, boolean on) throws IOException {
    command = on ? command | bits : command & ~bits;
    set(COMMAND, 2, command);
  }

  /** Stops the function from decoding, mastering and interrupting. */
  synchronized void silence() throws IOException {
    command = COMMAND_INTX_DISABLE;
    set(COMMAND, 2, command);
  }

  boolean isGone() {
    return gone;
  }

  /** Silences the function, in case it is still there after all, and refuses all later access. */
  synchronized void close() throws IOException {
    try {
      if (!gone) {
        silence();
      }
    } finally {
      gone = true;
    }
  }

  @Override
  public long read(long address, int width) throws IOException {
    checkPresent();
    return space.read(address, width);
  }

  @Override
  public void write(long address, int width, long value) throws IOException {
    checkPresent();
    space.write(address, width, value);
  }

  private void checkPresent() throws DeviceGoneException {
    if (gone) {
      throw new DeviceGoneException("the PCI function " + this + " was unplugged");
    }
  }

  /** The place on its bus, such as {@code 1f.2}. */
  String place() {
    return HexFormat.of().toHexDigits((byte) device) + "." + function;
  }

  @Override
  public String toString() {
    return HexFormat.of().toHexDigits((byte) bus) + ":" + place();
  }
}
