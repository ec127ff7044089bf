package dev.renga.drivers.ns16550;

import dev.renga.devfs.CharDevice;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.fdt.FdtNode;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.hardware.Registers;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.locks.LockSupport;

/**
 * One port. Clients move bytes straight to and from its FIFOs, and an interrupt only wakes them, so
 * the driver holds no byte that a detach could lose.
 */
final class Uart implements CharDevice {
  private static final int RBR = 0;
  private static final int THR = 0;
  private static final int DLL = 0;
  private static final int IER = 1;
  private static final int DLM = 1;
  private static final int IIR = 2;
  private static final int FCR = 2;
  private static final int LCR = 3;
  private static final int MCR = 4;
  private static final int LSR = 5;

  private static final int IER_RECEIVED = 0x01;
  private static final int IER_THRE = 0x02;
  private static final int IIR_FIFOS = 0xc0;
  private static final int FCR_ENABLE = 0x01;
  private static final int LCR_8N1 = 0x03;
  private static final int LCR_DLAB = 0x80;
  private static final int MCR_DTR_RTS_OUT2 = 0x0b;
  private static final int LSR_DR = 0x01;
  private static final int LSR_THRE = 0x20;
  private static final int LSR_TEMT = 0x40;

  private static final int FIFO_BYTES = 16;
  private static final int MOST_PER_READ = 256;
  private static final int DRAIN_MILLIS = 500;

  private final Registers registers;
  private final long base;
  private final long shift;
  private final int width;
  private volatile Runnable wake = () -> {};
  private int burst = 1;
  private int awaited;

  Uart(Registers registers, FdtNode node) throws UnusableDeviceException {
    this.registers = registers;
    base = node.cell("reg-offset").orElse(0);
    shift = node.cell("reg-shift").orElse(0);
    width = (int) node.cell("reg-io-width").orElse(1);
    if ((width != 1 && width != 2 && width != 4)
        || shift > 16
        || base + ((long) LSR << shift) + width > registers.size()) {
      throw new UnusableDeviceException("reg-offset, reg-shift and reg-io-width do not fit reg");
    }
  }

  /** Sets the line to 8N1. With no known clock, it keeps its speed. */
  synchronized void start(long hertz, long baud) throws IOException {
    set(LCR, LCR_8N1);
    mute();
    if (get(IER) != 0 || get(LCR) != LCR_8N1) {
      throw new UnusableDeviceException("no 16550 answers at this address");
    }
    if (hertz > 0 && baud > 0) {
      long divisor = (hertz + 8 * baud) / (16 * baud);
      if (divisor < 1 || divisor > 0xffff) {
        throw new UnusableDeviceException(hertz + " Hz cannot be divided to " + baud + " baud");
      }
      set(LCR, LCR_DLAB | LCR_8N1);
      set(DLL, (int) divisor & 0xff);
      set(DLM, (int) divisor >> 8);
      set(LCR, LCR_8N1);
    }
    set(MCR, MCR_DTR_RTS_OUT2);
    // Turning the FIFOs on empties them, so a byte that is already waiting keeps them off.
    if ((get(LSR) & LSR_DR) == 0) {
      set(FCR, FCR_ENABLE);
    }
    burst = (get(IIR) & IIR_FIFOS) == IIR_FIFOS ? FIFO_BYTES : 1;
  }

  @Override
  public synchronized int read(ByteBuffer into) throws IOException {
    int count = 0;
    for (; count < MOST_PER_READ && into.hasRemaining() && has(LSR_DR); count++) {
      into.put((byte) get(RBR));
    }
    return count > 0 ? count : await(IER_RECEIVED);
  }

  @Override
  public synchronized int write(ByteBuffer from) throws IOException {
    if (!has(LSR_THRE)) {
      return await(IER_THRE);
    }
    int count = Math.min(burst, from.remaining());
    for (int i = 0; i < count; i++) {
      set(THR, from.get() & 0xff);
    }
    return count;
  }

  @Override
  public void onReady(Runnable wake) {
    this.wake = wake;
  }

  private int await(int cause) throws IOException {
    awaited |= cause;
    set(IER, awaited);
    return 0;
  }

  /** Lowers the line by masking every cause. Whoever still has to wait asks again. */
  boolean interrupted() throws IOException {
    boolean ours = mute();
    wake.run();
    return ours;
  }

  /** Says whether any cause was unmasked. */
  synchronized boolean mute() throws IOException {
    boolean wasListening = awaited != 0;
    awaited = 0;
    set(IER, 0);
    return wasListening;
  }

  /** Lets the last bytes out. A peer that takes none is no reason to hold up a detach. */
  void drain() throws IOException {
    for (int waited = 0; waited < DRAIN_MILLIS && !has(LSR_TEMT); waited++) {
      LockSupport.parkNanos(1_000_000);
    }
  }

  private boolean has(int status) throws IOException {
    int all = get(LSR);
    if (all == 0xff && get(IER) == 0xff) {
      throw new DeviceGoneException("the serial port reads as all ones");
    }
    return (all & status) != 0;
  }

  private int get(int register) throws IOException {
    return (int) registers.read(base + ((long) register << shift), width) & 0xff;
  }

  private void set(int register, int value) throws IOException {
    registers.write(base + ((long) register << shift), width, value);
  }
}
