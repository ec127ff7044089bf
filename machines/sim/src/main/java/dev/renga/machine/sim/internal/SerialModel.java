package dev.renga.machine.sim.internal;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * A 16550A whose line is infinitely fast. Its peer keeps the newest of what was sent, and holds
 * back what the receiver has no room for. Thread-safe.
 */
final class SerialModel {
  /** The most bytes that the peer keeps in either direction. */
  static final int BACKLOG = 1 << 16;

  private final Plic plic;
  private final Deque<Byte> sent = new ArrayDeque<>();
  private final Deque<Byte> incoming = new ArrayDeque<>();

  /** By offset, the registers that only keep what is written: IER, LCR, MCR and SCR. */
  private final int[] kept = new int[8];

  private final int[] divisor = new int[2];
  private boolean fifos;
  private boolean emptied;

  SerialModel(Plic plic) {
    this.plic = plic;
  }

  synchronized int read(int offset) {
    if (offset < 2 && isLatchOpen()) {
      return divisor[offset];
    }
    int value =
        switch (offset) {
          case 0 -> incoming.isEmpty() ? 0 : incoming.remove() & 0xff;
          case 2 -> identify();
          case 5 -> incoming.isEmpty() ? 0x60 : 0x61; // LSR: transmitter empty, and data ready
          case 6 -> 0xb0; // MSR: DCD, DSR and CTS
          default -> kept[offset];
        };
    signal();
    return value;
  }

  synchronized void write(int offset, int value) {
    if (offset < 2 && isLatchOpen()) {
      divisor[offset] = value;
      return;
    }
    switch (offset) {
      case 0 -> transmit(value);
      case 1 -> {
        emptied |= (value & ~kept[1] & 2) != 0;
        kept[1] = value & 0x0f;
      }
      case 2 -> controlFifos(value);
      default -> kept[offset] = value;
    }
    signal();
  }

  private boolean isLatchOpen() {
    return (kept[3] & 0x80) != 0;
  }

  private void transmit(int value) {
    if (sent.size() == BACKLOG) {
      sent.remove();
    }
    sent.add((byte) value);
    emptied = true;
  }

  /** A change of mode empties the receiver, as its reset bit does. */
  private void controlFifos(int value) {
    boolean on = (value & 1) != 0;
    if (on != fifos || (value & 2) != 0) {
      for (int held = fifos ? 16 : 1; held > 0; held--) {
        incoming.poll();
      }
    }
    fifos = on;
  }

  /** The IIR. To read that the transmitter is empty is to acknowledge it. */
  private int identify() {
    int cause = cause();
    emptied &= cause != 2;
    return fifos ? 0xc0 | cause : cause;
  }

  private int cause() {
    if ((kept[1] & 1) != 0 && !incoming.isEmpty()) {
      return 4;
    }
    return (kept[1] & 2) != 0 && emptied ? 2 : 1;
  }

  private void signal() {
    plic.set(Board.SERIAL_SOURCE, cause() != 1);
  }

  synchronized void receive(byte[] bytes) throws IOException {
    if (incoming.size() + bytes.length > BACKLOG) {
      throw new IOException("the serial port would have over " + BACKLOG + " unread bytes");
    }
    for (byte each : bytes) {
      incoming.add(each);
    }
    signal();
  }

  synchronized byte[] takeSent() {
    byte[] bytes = new byte[sent.size()];
    for (int i = 0; i < bytes.length; i++) {
      bytes[i] = sent.remove();
    }
    return bytes;
  }
}
