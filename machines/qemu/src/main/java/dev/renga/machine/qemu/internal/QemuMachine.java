package dev.renga.machine.qemu.internal;

import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DmaSpace;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.Machine;
import java.nio.ByteBuffer;
import java.util.Optional;

/** A QEMU that has booted. */
record QemuMachine(
    ByteBuffer tree, AddressSpace addressSpace, DmaSpace dma, InterruptController cpuInterrupts)
    implements Machine, Machine.Hardware {
  @Override
  public byte[] deviceTree() {
    byte[] copy = new byte[tree.capacity()];
    tree.get(0, copy);
    return copy;
  }

  @Override
  public Optional<Hardware> hardware() {
    return Optional.of(this);
  }
}
