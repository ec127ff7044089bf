package dev.renga.devfs.internal;

/** Slots in line, first in and first out. A slot stands in it once at most, so it never fills. */
final class SlotLine {
  private final int[] slots;
  private int head;
  private int tail;

  SlotLine(int depth) {
    slots = new int[Integer.highestOneBit(2 * depth - 1)];
  }

  boolean isEmpty() {
    return head == tail;
  }

  void add(int slot) {
    slots[tail++ & (slots.length - 1)] = slot;
  }

  int remove() {
    return slots[head++ & (slots.length - 1)];
  }
}
