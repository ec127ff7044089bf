package dev.renga.machine.qemu.internal;

import static java.util.Map.entry;

import dev.renga.hardware.DmaSpace;
import dev.renga.machine.QemuOperator;
import dev.renga.machine.Slots;
import dev.renga.machine.support.Keys;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Operates QEMU through QMP. */
final class QmpOperator implements QemuOperator {
  /** QEMU numbers keys by their PC scan codes, which are Linux's codes except for these. */
  private static final Map<Integer, Integer> SCAN_CODES =
      Map.ofEntries(
          entry(96, 0x9c), // keypad enter
          entry(97, 0x9d), // right ctrl
          entry(98, 0xb5), // keypad slash
          entry(99, 0x54), // sysrq
          entry(100, 0xb8), // right alt
          entry(102, 0xc7), // home
          entry(103, 0xc8), // up
          entry(104, 0xc9), // page up
          entry(105, 0xcb), // left
          entry(106, 0xcd), // right
          entry(107, 0xcf), // end
          entry(108, 0xd0), // down
          entry(109, 0xd1), // page down
          entry(110, 0xd2), // insert
          entry(111, 0xd3), // delete
          entry(119, 0xc6), // pause
          entry(125, 0xdb), // left meta
          entry(126, 0xdc), // right meta
          entry(127, 0xdd)); // compose

  private final Qmp qmp;
  private final DmaSpace dma;
  private final long pid;
  private final Slots slots;

  QmpOperator(Qmp qmp, DmaSpace dma, long pid, Slots slots) {
    this.slots = slots;
    this.qmp = qmp;
    this.dma = dma;
    this.pid = pid;
  }

  @Override
  public void key(int code, boolean down) throws IOException {
    Keys.check(code);
    Map<String, Object> key = Map.of("type", "number", "data", SCAN_CODES.getOrDefault(code, code));
    send(List.of(event("key", Map.of("key", key, "down", down))));
  }

  @Override
  public void movePointer(int right, int down) throws IOException {
    List<Object> events = new ArrayList<>();
    if (right != 0) {
      events.add(event("rel", Map.of("axis", "x", "value", right)));
    }
    if (down != 0) {
      events.add(event("rel", Map.of("axis", "y", "value", down)));
    }
    send(events);
  }

  @Override
  public void button(Button button, boolean down) throws IOException {
    String name = button.name().toLowerCase(Locale.ROOT);
    send(List.of(event("btn", Map.of("button", name, "down", down))));
  }

  private static Object event(String type, Map<String, Object> data) {
    return Map.of("type", type, "data", data);
  }

  private void send(List<Object> events) throws IOException {
    qmp.execute("input-send-event", Map.of("events", events));
  }

  @Override
  public long dmaBytesInUse() {
    return dma.allocatedBytes();
  }

  @Override
  public String qmp(String command) throws IOException {
    return qmp.execute(command).toString();
  }

  @Override
  public Slots slots() {
    return slots;
  }

  @Override
  public long pid() {
    return pid;
  }
}
