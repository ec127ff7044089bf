package dev.renga.machine.qemu.internal;

import java.util.List;
import java.util.stream.IntStream;

/**
 * All that differs between QEMU's boards.
 *
 * @param program the emulator
 * @param debianPackage where to get it
 * @param arguments those that choose the board and its CPU
 * @param firmware in hex: wait for an interrupt, and jump back
 * @param ramAddress where the RAM starts
 * @param dmaStart the offset in the RAM that is clear of the firmware and of QEMU's copy of the
 *     tree
 * @param dmaEnd the offset in the RAM up to which it stays clear
 * @param slots the numbers of the virtio-mmio buses, in the order of the device tree
 */
record Architecture(
    String program,
    String debianPackage,
    List<String> arguments,
    String firmware,
    long ramAddress,
    int dmaStart,
    int dmaEnd,
    List<Integer> slots) {
  static final int RAM_SIZE = 64 << 20;

  static final Architecture RISCV =
      new Architecture(
          "qemu-system-riscv64",
          "qemu-system-misc",
          List.of("-machine", "virt"),
          "730050106ff0dfff",
          0x8000_0000L,
          1 << 20,
          RAM_SIZE - (4 << 20),
          List.of(7, 6, 5, 4, 3, 2, 1, 0));

  /** The CPU is powered off, since a pending interrupt would keep waking a parked one. */
  static final Architecture ARM =
      new Architecture(
          "qemu-system-aarch64",
          "qemu-system-arm",
          List.of("-machine", "virt", "-cpu", "cortex-a57,start-powered-off=on"),
          "7f2003d5ffffff17",
          0x4000_0000L,
          2 << 20,
          RAM_SIZE,
          IntStream.range(0, 32).boxed().toList());
}
