package dev.renga.drivers.pl011;

import dev.renga.devfs.CharDevice;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.hardware.Registers;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.locks.LockSupport;

/** One port. It has no buffer but the FIFOs, and its interrupt only wakes those who wait. */
final class Pl011 implements CharDevice {
  private static final int DR = 0x00;
  private static final int FR = 0x18;
  private static final int IBRD = 0x24;
  private static final int FBRD = 0x28;
  private static final int LCR_H = 0x2c;
  private static final int CR = 0x30;
  private static final int IMSC = 0x38;
  private static final int MIS = 0x40;
  private static final int PERIPH_ID0 = 0xfe0;

  private static final int PART_NUMBER = 0x11;
  private static final int FR_BUSY = 1 << 3;
  private static final int FR_RXFE = 1 << 4;
  private static final int FR_TXFF = 1 << 5;
  private static final int LCR_H_FEN = 1 << 4;
  private static final int LCR_H_8_BITS = 3 << 5;
  private static final int CR_UARTEN_TXE_RXE = 0x301;
  private static final int INT_RX = 1 << 4;
  private static final int INT_TX = 1 << 5;
  private static final int INT_RX_TIMEOUT = 1 << 6;

  private static final int MOST_PER_CALL = 256;
  private static final int DRAIN_MILLIS = 500;

  private final Registers registers;
  private volatile Runnable wake = () -> {};
  private int unmasked;

  Pl011(Registers registers) throws IOException {
    this.registers = registers;
    if (registers.size() > PERIPH_ID0 && (registers.read32(PERIPH_ID0) & 0xff) != PART_NUMBER) {
      throw new UnusableDeviceException("no PL011 answers at this address");
    }
  }

  /** Sets the line to 8N1. With no known clock, it keeps its speed. */
  synchronized void start(long hertz, long baud) throws IOException {
    mute();
    registers.write32(CR, 0);
    if (hertz > 0 && baud > 0) {
      long sixtyFourths = (4 * hertz + baud / 2) / baud;
      if (sixtyFourths < 1 << 6 || sixtyFourths > 0xffff << 6) {
        throw new UnusableDeviceException(hertz + " Hz cannot be divided to " + baud + " baud");
      }
      registers.write32(IBRD, (int) sixtyFourths >> 6);
      registers.write32(FBRD, (int) sixtyFourths & 0x3f);
    }
    // A change of FEN would drop what has been received. This write also latches the divisor.
    int fifos = has(FR_RXFE) ? LCR_H_FEN : registers.read32(LCR_H) & LCR_H_FEN;
    registers.write32(LCR_H, LCR_H_8_BITS | fifos);
    registers.write32(CR, CR_UARTEN_TXE_RXE);
  }

  @Override
  public synchronized int read(ByteBuffer into) throws IOException {
    int most = Math.min(into.remaining(), MOST_PER_CALL);
    int count = 0;
    for (; count < most && !has(FR_RXFE); count++) {
      into.put((byte) registers.read32(DR));
    }
    return unmaskIfNone(count, INT_RX | INT_RX_TIMEOUT);
  }

  @Override
  public synchronized int write(ByteBuffer from) throws IOException {
    int most = Math.min(from.remaining(), MOST_PER_CALL);
    int count = 0;
    for (; count < most && !has(FR_TXFF); count++) {
      registers.write32(DR, from.get() & 0xff);
    }
    return unmaskIfNone(count, INT_TX);
  }

  @Override
  public void onReady(Runnable wake) {
    this.wake = wake;
  }

  private int unmaskIfNone(int count, int causes) throws IOException {
    if (count == 0) {
      unmasked |= causes;
      registers.write32(IMSC, unmasked);
    }
    return count;
  }

  /** Only masks: a cause clears itself once the woken client has served its FIFO. */
  boolean interrupted() throws IOException {
    boolean ours = registers.read32(MIS) != 0;
    mute();
    wake.run();
    return ours;
  }

  synchronized void mute() throws IOException {
    unmasked = 0;
    registers.write32(IMSC, 0);
  }

  /** Gives the last bytes a moment to leave. */
  void drain() throws IOException {
    for (int waited = 0; waited < DRAIN_MILLIS && has(FR_BUSY); waited++) {
      LockSupport.parkNanos(1_000_000);
    }
  }

  private boolean has(int flag) throws IOException {
    int flags = registers.read32(FR);
    if (flags == -1) {
      throw new DeviceGoneException("the serial port reads as all ones");
    }
    return (flags & flag) != 0;
  }
}
