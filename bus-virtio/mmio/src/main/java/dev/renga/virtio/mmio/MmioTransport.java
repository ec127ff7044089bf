package dev.renga.virtio.mmio;

import dev.renga.driver.DeclinedException;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.hardware.Registers;
import dev.renga.virtio.transport.Transport;
import dev.renga.virtio.transport.VirtioPort;
import java.io.IOException;

/** The registers of virtio 1.2, section 4.2.2, and the legacy ones of section 4.2.4. */
final class MmioTransport implements Transport {
  private static final int MAGIC_VALUE = 0x000;
  private static final int VERSION = 0x004;
  private static final int DEVICE_ID = 0x008;
  private static final int VENDOR_ID = 0x00c;
  private static final int DEVICE_FEATURES = 0x010;
  private static final int DEVICE_FEATURES_SEL = 0x014;
  private static final int DRIVER_FEATURES = 0x020;
  private static final int DRIVER_FEATURES_SEL = 0x024;
  private static final int GUEST_PAGE_SIZE = 0x028;
  private static final int QUEUE_SEL = 0x030;
  private static final int QUEUE_NUM_MAX = 0x034;
  private static final int QUEUE_NUM = 0x038;
  private static final int QUEUE_ALIGN = 0x03c;
  private static final int QUEUE_PFN = 0x040;
  private static final int QUEUE_READY = 0x044;
  private static final int QUEUE_NOTIFY = 0x050;
  private static final int INTERRUPT_STATUS = 0x060;
  private static final int INTERRUPT_ACK = 0x064;
  private static final int STATUS = 0x070;
  private static final int QUEUE_DESC = 0x080;
  private static final int QUEUE_DRIVER = 0x090;
  private static final int QUEUE_DEVICE = 0x0a0;
  private static final int CONFIG_GENERATION = 0x0fc;
  private static final int CONFIG = 0x100;

  private static final int MAGIC = 0x74726976; // "virt"
  private static final int USED_BUFFER = 1;
  private static final int CONFIG_CHANGE = 2;

  private final Registers registers;
  private final boolean legacy;
  private int selectedQueue = -1;

  MmioTransport(Registers registers) throws IOException {
    this.registers = registers;
    if (Long.compareUnsigned(registers.size(), CONFIG) < 0) {
      throw new UnusableDeviceException(
          "a virtio-mmio device has at least 256 bytes of registers, not " + registers.size());
    }
    int magic = readPresent(MAGIC_VALUE);
    if (magic != MAGIC) {
      throw new UnusableDeviceException(
          String.format("no virtio-mmio device: the magic is 0x%08x, not 0x%08x", magic, MAGIC));
    }
    int version = readPresent(VERSION);
    if (version != 1 && version != 2) {
      throw new UnusableDeviceException(
          "virtio-mmio version " + Integer.toUnsignedString(version) + " is neither 1 nor 2");
    }
    legacy = version == 1;
  }

  VirtioPort.Identity identify() throws IOException, DeclinedException {
    int deviceId = readPresent(DEVICE_ID);
    if (deviceId == 0) {
      throw new DeclinedException("the slot is empty");
    }
    return new VirtioPort.Identity("mmio", deviceId, registers.read32(VENDOR_ID));
  }

  /**
   * Acknowledges before it reports, so that what happens meanwhile interrupts again. If the other
   * cause arose between the read and the acknowledgement, the line never fell, and a controller
   * that latches edges would miss it. Acknowledging both causes together does make it fall.
   */
  boolean serveInterrupt(VirtioPort port) throws IOException {
    int causes = readPresent(INTERRUPT_STATUS);
    if (causes == 0) {
      return false;
    }
    serve(causes, port);
    int later = readPresent(INTERRUPT_STATUS);
    if ((later & ~causes) != 0) {
      serve(causes | later, port);
    }
    return true;
  }

  private void serve(int causes, VirtioPort port) throws IOException {
    registers.write32(INTERRUPT_ACK, causes);
    if ((causes & USED_BUFFER) != 0) {
      port.used();
    }
    if ((causes & CONFIG_CHANGE) != 0) {
      port.configChanged();
    }
  }

  @Override
  public boolean isLegacy() {
    return legacy;
  }

  @Override
  public int status() throws IOException {
    return registers.read32(STATUS);
  }

  @Override
  public void setStatus(int status) throws IOException {
    selectedQueue = -1; // A reset may clear the selection.
    registers.write32(STATUS, status);
  }

  @Override
  public long deviceFeatures() throws IOException {
    long features = 0;
    for (int word = 0; word < featureWords(); word++) {
      registers.write32(DEVICE_FEATURES_SEL, word);
      features |= Integer.toUnsignedLong(registers.read32(DEVICE_FEATURES)) << (32 * word);
    }
    return features;
  }

  @Override
  public void setDriverFeatures(long features) throws IOException {
    for (int word = 0; word < featureWords(); word++) {
      registers.write32(DRIVER_FEATURES_SEL, word);
      registers.write32(DRIVER_FEATURES, (int) (features >>> (32 * word)));
    }
  }

  @Override
  public int maxQueueSize(int index) throws IOException {
    select(index);
    if (readPresent(legacy ? QUEUE_PFN : QUEUE_READY) != 0) {
      throw new IOException("queue " + index + " is still in use after a reset");
    }
    return registers.read32(QUEUE_NUM_MAX);
  }

  @Override
  public void enableQueue(
      int index, int size, long descriptorArea, long driverArea, long deviceArea)
      throws IOException {
    select(index);
    registers.write32(QUEUE_NUM, size);
    if (legacy) {
      long page = Long.divideUnsigned(descriptorArea, QUEUE_ALIGNMENT);
      if (page == 0 || page > 0xffffffffL) {
        throw new UnusableDeviceException(
            "a legacy device cannot reach a queue at 0x" + Long.toHexString(descriptorArea));
      }
      registers.write32(GUEST_PAGE_SIZE, QUEUE_ALIGNMENT);
      registers.write32(QUEUE_ALIGN, QUEUE_ALIGNMENT);
      registers.write32(QUEUE_PFN, (int) page);
    } else {
      writeAddress(QUEUE_DESC, descriptorArea);
      writeAddress(QUEUE_DRIVER, driverArea);
      writeAddress(QUEUE_DEVICE, deviceArea);
      registers.write32(QUEUE_READY, 1);
    }
  }

  @Override
  public void notifyQueue(int index) throws IOException {
    registers.write32(QUEUE_NOTIFY, index);
  }

  @Override
  public int configGeneration() throws IOException {
    return registers.read32(CONFIG_GENERATION);
  }

  @Override
  public int readConfig(int offset, int width) throws IOException {
    return (int) registers.read(configField(offset, width), width);
  }

  @Override
  public void writeConfig(int offset, int width, int value) throws IOException {
    registers.write(configField(offset, width), width, Integer.toUnsignedLong(value));
  }

  private long configField(int offset, int width) throws UnusableDeviceException {
    long at = (long) CONFIG + offset;
    if (Long.compareUnsigned(at + width, registers.size()) > 0) {
      throw new UnusableDeviceException(
          "the register window ends before byte " + offset + " of the device's configuration");
    }
    return at;
  }

  private int featureWords() {
    return legacy ? 1 : 2;
  }

  private void select(int index) throws IOException {
    if (selectedQueue != index) {
      registers.write32(QUEUE_SEL, index);
      selectedQueue = index;
    }
  }

  private void writeAddress(int low, long address) throws IOException {
    registers.write32(low, (int) address);
    registers.write32(low + 4, (int) (address >>> 32));
  }

  /** Reads a register that no device sets to all ones. */
  private int readPresent(int offset) throws IOException {
    int value = registers.read32(offset);
    if (value == -1) {
      throw new DeviceGoneException("the device has vanished: it reads as all ones");
    }
    return value;
  }
}
