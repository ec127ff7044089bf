package dev.renga.machine.qemu.internal;

import java.util.List;

/**
 * All that differs between QEMU's boards.
 *
 * @param program the emulator
 * @param debianPackage where to get it
 * @param arguments those that choose the board and its CPU
 * @param firmware in hex: wait for an interrupt, and jump back
 * @param ramAddress where the RAM starts
 * @param dmaStart the offset in the RAM that is clear of the firmware
 * @param dmaEnd the offset in the RAM up to which it is clear of QEMU's copy of the tree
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
}
