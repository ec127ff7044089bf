package dev.renga.machine.sim.internal;

import static dev.renga.machine.sim.internal.DriverMistake.unless;
import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.renga.machine.support.Keys;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;

/** A keyboard, or a mouse with three buttons (5.8). */
final class InputModel implements Model {
  static final int EV_KEY = 1;
  static final int EV_REL = 2;
  static final int REL_X = 0;
  static final int REL_Y = 1;
  static final int BTN_LEFT = 0x110;
  static final int BTN_RIGHT = 0x111;
  static final int BTN_MIDDLE = 0x112;

  /** The events that can wait for buffers. Past it, whole groups are dropped. */
  static final int BACKLOG = 4096;

  private static final int EVENT_QUEUE = 0;
  private static final int EVENT_SIZE = 8;
  private static final int ID_NAME = 0x01;
  private static final int ID_DEVIDS = 0x03;
  private static final int EV_BITS = 0x11;
  private static final int PAYLOAD = 8;
  private static final int CONFIG_SIZE = PAYLOAD + 128;
  private static final byte BUS_VIRTUAL = 6;

  /** A {@code virtio_input_event}. */
  record Event(int type, int code, int value) {}

  private final boolean keyboard;
  private final Deque<Event> backlog = new ArrayDeque<>();
  private int select;
  private int subselect;

  private InputModel(boolean keyboard) {
    this.keyboard = keyboard;
  }

  static InputModel keyboard() {
    return new InputModel(true);
  }

  static InputModel pointer() {
    return new InputModel(false);
  }

  /** Queues a group of events, and the report that ends it. */
  synchronized void report(List<Event> group) {
    if (backlog.size() + group.size() < BACKLOG) {
      backlog.addAll(group);
      backlog.add(new Event(0, 0, 0));
    }
  }

  @Override
  public int id() {
    return 18;
  }

  @Override
  public int queues() {
    return 2;
  }

  @Override
  public synchronized ByteBuffer config() {
    byte[] payload = payload();
    ByteBuffer config = ByteBuffer.allocate(CONFIG_SIZE);
    config.put((byte) select).put((byte) subselect).put((byte) payload.length);
    return config.put(PAYLOAD, payload);
  }

  private byte[] payload() {
    if (select == ID_NAME && subselect == 0) {
      return (keyboard ? "Renga keyboard" : "Renga pointer").getBytes(US_ASCII);
    }
    if (select == ID_DEVIDS && subselect == 0) {
      return new byte[] {BUS_VIRTUAL, 0, 0, 0, (byte) (keyboard ? 1 : 2), 0, 1, 0};
    }
    BitSet codes = new BitSet();
    if (select == EV_BITS && subselect == EV_KEY && keyboard) {
      for (int code = 0; code < Keys.LIMIT; code++) {
        codes.set(code, Keys.exists(code));
      }
    } else if (select == EV_BITS && subselect == EV_KEY) {
      codes.set(BTN_LEFT, BTN_MIDDLE + 1);
    } else if (select == EV_BITS && subselect == EV_REL && !keyboard) {
      codes.set(REL_X, REL_Y + 1);
    }
    return codes.toByteArray();
  }

  @Override
  public synchronized void configure(int offset, int value) throws DriverMistake {
    switch (offset) {
      case 0 -> select = value;
      case 1 -> subselect = value;
      default -> throw new DriverMistake("only select and subsel may be written");
    }
  }

  @Override
  public synchronized boolean wants(int queue) {
    return queue != EVENT_QUEUE || !backlog.isEmpty();
  }

  @Override
  public boolean mayReorder() {
    return false;
  }

  @Override
  public synchronized void serve(int queue, Chain request, long features) throws DriverMistake {
    if (queue != EVENT_QUEUE) {
      // There are no LEDs, so a status changes nothing.
      unless(request.in().remaining() >= EVENT_SIZE, "a status buffer is too short for an event");
      return;
    }
    unless(
        request.in().remaining() == 0 && request.out().remaining() >= EVENT_SIZE,
        "an event buffer is readable, or too short for an event");
    Event event = backlog.remove();
    ByteBuffer bytes = ByteBuffer.allocate(EVENT_SIZE).order(ByteOrder.LITTLE_ENDIAN);
    bytes.putChar((char) event.type()).putChar((char) event.code()).putInt(event.value());
    request.out().write(bytes.array(), EVENT_SIZE);
  }

  @Override
  public synchronized void reset() {
    backlog.clear();
    select = 0;
    subselect = 0;
  }
}
