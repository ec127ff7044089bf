package dev.renga.drivers.plic.internal;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.Registers;
import java.io.IOException;

/**
 * The registers of one context (RISC-V PLIC Specification 1.0.0, "Memory Map"). Not thread-safe.
 */
final class PlicRegisters {
  static final int MAX_SOURCES = 1023;

  private static final long PRIORITY = 0;
  private static final long ENABLE = 0x2000;
  private static final long ENABLE_STRIDE = 0x80;
  private static final long THRESHOLD = 0x20_0000;
  private static final long CLAIM_COMPLETE = 0x20_0004;
  private static final long CONTEXT_STRIDE = 0x1000;

  private final Registers registers;
  private final int context;
  private final int sources;
  private final int[] enabled;

  PlicRegisters(Registers registers, int context, int sources) throws UnusableDeviceException {
    this.registers = registers;
    this.context = context;
    this.sources = sources;
    enabled = new int[sources / Integer.SIZE + 1];
    if (Long.compareUnsigned(registers.size(), ofContext(CLAIM_COMPLETE) + Integer.BYTES) < 0) {
      throw new UnusableDeviceException(
          "the PLIC's window of " + registers.size() + " bytes ends before context " + context);
    }
  }

  /** The highest source. The lowest is 1. */
  int sources() {
    return sources;
  }

  /** Disables every source, and lets any priority above 0 through. */
  void reset() throws IOException {
    for (int word = 0; word < enabled.length; word++) {
      writeEnable(word, 0);
    }
    registers.write32(ofContext(THRESHOLD), 0);
  }

  void setEnabled(int source, boolean on) throws IOException {
    int word = source / Integer.SIZE;
    int bit = 1 << (source % Integer.SIZE);
    writeEnable(word, on ? enabled[word] | bit : enabled[word] & ~bit);
  }

  int priority(int source) throws IOException {
    return registers.read32(PRIORITY + (long) source * Integer.BYTES);
  }

  void setPriority(int source, int priority) throws IOException {
    registers.write32(PRIORITY + (long) source * Integer.BYTES, priority);
  }

  /** What the PLIC names as the source to serve, unchecked. 0 for none. */
  long claim() throws IOException {
    return Integer.toUnsignedLong(registers.read32(ofContext(CLAIM_COMPLETE)));
  }

  /** The PLIC ignores this for a source that is not enabled. */
  void complete(int source) throws IOException {
    registers.write32(ofContext(CLAIM_COMPLETE), source);
  }

  private void writeEnable(int word, int bits) throws IOException {
    enabled[word] = bits;
    registers.write32(ENABLE + context * ENABLE_STRIDE + (long) word * Integer.BYTES, bits);
  }

  private long ofContext(long register) {
    return register + context * CONTEXT_STRIDE;
  }
}
