package dev.renga.machine.sim.internal;

import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.hardware.DmaSpace;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.Machine;
import dev.renga.machine.SimDevice;
import dev.renga.machine.SimOperator;
import dev.renga.machine.sim.internal.InputModel.Event;
import dev.renga.machine.support.CpuLines;
import dev.renga.machine.support.Disk;
import dev.renga.machine.support.Keys;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** One boot of the simulator: its devices, and the bus that leads to them. */
final class Simulator
    implements Machine, Machine.Hardware, AddressSpace, SimOperator, AutoCloseable {
  private final Ram ram = new Ram();
  private final CpuLines cpu = new CpuLines();
  private final Plic plic = new Plic(cpu);
  private final SerialModel serial = new SerialModel(plic);
  private final ScreenModel screen = new ScreenModel();
  private final InputModel keys = InputModel.keyboard();
  private final InputModel mouse = InputModel.pointer();
  private final boolean legacy;

  /** The devices in slots 1 and up. Slot 0 is empty. */
  private final List<VirtioDevice> devices = new ArrayList<>();

  private final VirtioDevice keyboard;
  private final VirtioDevice pointer;
  private volatile boolean stopped;

  Simulator(List<Disk> disks, boolean legacy) {
    this.legacy = legacy;
    plug("entropy", new EntropyModel());
    plug(disks.get(0));
    keyboard = plug("keyboard", keys);
    pointer = plug("pointer", mouse);
    for (Disk disk : disks.subList(1, disks.size())) {
      plug(disk);
    }
  }

  private void plug(Disk disk) {
    plug("disk".concat(Integer.toString(disk.number())), new BlockModel(disk));
  }

  private VirtioDevice plug(String name, Model model) {
    VirtioDevice device = new VirtioDevice(name, devices.size() + 1, model, ram, plic, legacy);
    devices.add(device);
    return device;
  }

  @Override
  public byte[] deviceTree() {
    return Board.deviceTree(devices.size() + 1);
  }

  @Override
  public Optional<Hardware> hardware() {
    return Optional.of(this);
  }

  @Override
  public AddressSpace addressSpace() {
    return this;
  }

  @Override
  public DmaSpace dma() {
    return ram.dma();
  }

  @Override
  public InterruptController cpuInterrupts() {
    return cpu;
  }

  @Override
  public long read(long address, int width) throws IOException {
    checkAccess(width);
    int slot = slotAt(address);
    long value;
    if (slot > 0) {
      value = devices.get(slot - 1).read(slotOffset(address), width);
    } else if (slot == 0) {
      value = MmioRegisters.readEmpty(slotOffset(address), legacy);
    } else if (Ram.contains(address, width)) {
      value = Ram.number(ram.view(address, width), 0, width);
    } else if (ScreenModel.contains(address, width)) {
      value = screen.read(address, width);
    } else if (isSerial(address, width)) {
      value = serial.read((int) (address - Board.SERIAL));
    } else {
      value = plic.read(plicOffset(address, width));
    }
    return value & (-1L >>> (Long.SIZE - Byte.SIZE * width));
  }

  @Override
  public void write(long address, int width, long value) throws IOException {
    checkAccess(width);
    int slot = slotAt(address);
    if (slot > 0) {
      devices.get(slot - 1).write(slotOffset(address), width, (int) value);
    } else if (Ram.contains(address, width)) {
      Ram.putNumber(ram.view(address, width), 0, width, value);
    } else if (ScreenModel.contains(address, width)) {
      screen.write(address, width, value);
    } else if (isSerial(address, width)) {
      serial.write((int) (address - Board.SERIAL), (int) value & 0xff);
    } else if (slot < 0) {
      plic.write(plicOffset(address, width), (int) value);
    }
  }

  private void checkAccess(int width) throws DeviceGoneException {
    if (width > Long.BYTES || width < 1 || Integer.bitCount(width) != 1) {
      throw new IllegalArgumentException("an access is 1, 2, 4 or 8 bytes wide, not " + width);
    }
    checkRunning();
  }

  private void checkRunning() throws DeviceGoneException {
    if (stopped) {
      throw new DeviceGoneException("the simulator has stopped");
    }
  }

  private static boolean isSerial(long address, int width) throws IOException {
    boolean inside = address >= Board.SERIAL && address < Board.SERIAL + 8;
    if (inside && width != 1) {
      throw new IOException("the serial port takes single bytes, not " + width);
    }
    return inside;
  }

  /** The virtio slot at an address, or -1. */
  private int slotAt(long address) {
    long slot = (address - Board.VIRTIO) / Board.VIRTIO_SIZE;
    return address >= Board.VIRTIO && slot <= devices.size() ? (int) slot : -1;
  }

  private static int slotOffset(long address) {
    return (int) (address % Board.VIRTIO_SIZE);
  }

  private static int plicOffset(long address, int width) throws IOException {
    if (address < Board.PLIC || address >= Board.PLIC + Board.PLIC_SIZE) {
      throw new IOException(String.format("the simulator models no device at 0x%x", address));
    }
    if (width != Integer.BYTES || address % Integer.BYTES != 0) {
      throw new IOException(
          String.format("the PLIC takes aligned words, not %s bytes at 0x%x", width, address));
    }
    return (int) (address - Board.PLIC);
  }

  @Override
  public void key(int code, boolean down) throws IOException {
    Keys.check(code);
    report(keyboard, keys, List.of(new Event(InputModel.EV_KEY, code, down ? 1 : 0)));
  }

  @Override
  public void movePointer(int right, int down) throws IOException {
    List<Event> group = new ArrayList<>();
    if (right != 0) {
      group.add(new Event(InputModel.EV_REL, InputModel.REL_X, right));
    }
    if (down != 0) {
      group.add(new Event(InputModel.EV_REL, InputModel.REL_Y, down));
    }
    report(pointer, mouse, group);
  }

  @Override
  public void button(Button button, boolean down) throws IOException {
    int code =
        switch (button) {
          case LEFT -> InputModel.BTN_LEFT;
          case RIGHT -> InputModel.BTN_RIGHT;
          case MIDDLE -> InputModel.BTN_MIDDLE;
        };
    report(pointer, mouse, List.of(new Event(InputModel.EV_KEY, code, down ? 1 : 0)));
  }

  private void report(VirtioDevice device, InputModel model, List<Event> group) throws IOException {
    checkRunning();
    if (!group.isEmpty()) {
      device.stimulate(() -> model.report(group));
    }
  }

  @Override
  public void typeOnSerial(byte[] bytes) throws IOException {
    checkRunning();
    serial.receive(bytes);
  }

  @Override
  public byte[] takeSerialOutput() {
    return serial.takeSent();
  }

  @Override
  public int[] screen() {
    return screen.picture();
  }

  @Override
  public long dmaBytesInUse() {
    return ram.dma().allocatedBytes();
  }

  @Override
  public List<SimDevice> devices() {
    return List.copyOf(devices);
  }

  @Override
  public SimDevice device(String name) {
    List<String> known = new ArrayList<>();
    for (VirtioDevice device : devices) {
      if (device.name().equalsIgnoreCase(name) || device.nodeName().equalsIgnoreCase(name)) {
        return device;
      }
      known.add(device.name());
    }
    throw new IllegalArgumentException(
        "the simulator has no device '" + name + "'; it has " + String.join(", ", known));
  }

  @Override
  public void close() {
    stopped = true;
    for (VirtioDevice device : devices) {
      device.powerOff();
    }
  }
}
