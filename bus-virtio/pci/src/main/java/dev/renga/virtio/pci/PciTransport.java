package dev.renga.virtio.pci;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.virtio.pci.Structures.Area;
import dev.renga.virtio.transport.Transport;
import dev.renga.virtio.transport.VirtioPort;
import java.io.IOException;
import java.util.Arrays;

/** The common configuration (4.1.4.3), the doorbells (4.1.4.4) and INTx (4.1.4.5). */
final class PciTransport implements Transport {
  private static final int DEVICE_FEATURE_SELECT = 0;
  private static final int DEVICE_FEATURE = 4;
  private static final int DRIVER_FEATURE_SELECT = 8;
  private static final int DRIVER_FEATURE = 12;
  private static final int NUM_QUEUES = 18;
  private static final int DEVICE_STATUS = 20;
  private static final int CONFIG_GENERATION = 21;
  private static final int QUEUE_SELECT = 22;
  private static final int QUEUE_SIZE = 24;
  private static final int QUEUE_ENABLE = 28;
  private static final int QUEUE_NOTIFY_OFF = 30;
  private static final int QUEUE_DESC = 32;
  private static final int QUEUE_DRIVER = 40;
  private static final int QUEUE_DEVICE = 48;

  private static final int QUEUE_INTERRUPT = 1;
  private static final int CONFIG_INTERRUPT = 2;

  private static final int CHECK_EVERY = 64;
  private static final int MOST_READS = 10_000;

  private final Structures structures;
  private final Area common;

  /** The offsets of the doorbells, by queue. Replaced, since any thread may ring one. */
  private volatile long[] doorbells = {};

  private int interrupts;

  PciTransport(Structures structures) throws IOException {
    this.structures = structures;
    common = structures.common();
    if (common.read(NUM_QUEUES, 2) == 0xffff && status() == 0xff) {
      throw new UnusableDeviceException("the device's registers read as all ones");
    }
  }

  /**
   * Reading the causes acknowledges them. To the device manager a busy device, for which nothing is
   * written, so looks just like one that is stuck. Now and then they are therefore read until they
   * are clear, which tells the two apart.
   */
  boolean serveInterrupt(VirtioPort port) throws IOException {
    if (!serve(port)) {
      return false;
    }
    if (++interrupts % CHECK_EVERY == 0) {
      for (int reads = 1; serve(port); reads++) {
        if (reads == MOST_READS) {
          throw new IOException("the device's interrupt status never clears");
        }
      }
    }
    return true;
  }

  private boolean serve(VirtioPort port) throws IOException {
    int causes = structures.isr().read(0, 1);
    if (causes == 0xff) {
      throw vanished();
    }
    if ((causes & QUEUE_INTERRUPT) != 0) {
      port.used();
    }
    if ((causes & CONFIG_INTERRUPT) != 0) {
      port.configChanged();
    }
    return causes != 0;
  }

  @Override
  public boolean isLegacy() {
    return false;
  }

  @Override
  public int status() throws IOException {
    return common.read(DEVICE_STATUS, 1);
  }

  @Override
  public void setStatus(int status) throws IOException {
    common.write(DEVICE_STATUS, 1, status);
  }

  @Override
  public long deviceFeatures() throws IOException {
    long features = 0;
    for (int half = 0; half < 2; half++) {
      common.write(DEVICE_FEATURE_SELECT, 4, half);
      features |= Integer.toUnsignedLong(common.read(DEVICE_FEATURE, 4)) << (32 * half);
    }
    return features;
  }

  @Override
  public void setDriverFeatures(long features) throws IOException {
    for (int half = 0; half < 2; half++) {
      common.write(DRIVER_FEATURE_SELECT, 4, half);
      common.write(DRIVER_FEATURE, 4, (int) (features >>> (32 * half)));
    }
  }

  @Override
  public int maxQueueSize(int index) throws IOException {
    if (index >= common.read(NUM_QUEUES, 2)) {
      return 0;
    }
    common.write(QUEUE_SELECT, 2, index);
    int enabled = common.read(QUEUE_ENABLE, 2);
    if (enabled == 0xffff) {
      throw vanished();
    } else if (enabled != 0) {
      throw new IOException("queue " + index + " is still in use after a reset");
    }
    return common.read(QUEUE_SIZE, 2);
  }

  @Override
  public void enableQueue(
      int index, int size, long descriptorArea, long driverArea, long deviceArea)
      throws IOException {
    common.write(QUEUE_SELECT, 2, index);
    long doorbell = common.read(QUEUE_NOTIFY_OFF, 2) * structures.notifyStride();
    if (doorbell + 2 > structures.doorbells().size() || doorbell % 2 != 0) {
      throw status() == 0xff
          ? vanished()
          : new UnusableDeviceException(
              "queue " + index + " has no doorbell within the device's notification structure");
    }
    long[] more = Arrays.copyOf(doorbells, Math.max(doorbells.length, index + 1));
    more[index] = doorbell;
    doorbells = more;
    common.write(QUEUE_SIZE, 2, size);
    writeHalves(QUEUE_DESC, descriptorArea);
    writeHalves(QUEUE_DRIVER, driverArea);
    writeHalves(QUEUE_DEVICE, deviceArea);
    common.write(QUEUE_ENABLE, 2, 1);
  }

  private void writeHalves(int field, long address) throws IOException {
    common.write(field, 4, (int) address);
    common.write(field + 4, 4, (int) (address >>> 32));
  }

  @Override
  public void notifyQueue(int index) throws IOException {
    structures.doorbells().write(doorbells[index], 2, index);
  }

  @Override
  public int configGeneration() throws IOException {
    return common.read(CONFIG_GENERATION, 1);
  }

  @Override
  public int readConfig(int offset, int width) throws IOException {
    return configuration(offset, width).read(offset, width);
  }

  @Override
  public void writeConfig(int offset, int width, int value) throws IOException {
    configuration(offset, width).write(offset, width, value);
  }

  private Area configuration(int offset, int width) throws UnusableDeviceException {
    Area device = structures.device();
    if (device == null || (long) offset + width > device.size()) {
      throw new UnusableDeviceException("the device's configuration ends before byte " + offset);
    }
    return device;
  }

  private static DeviceGoneException vanished() {
    return new DeviceGoneException("the device has vanished: it reads as all ones");
  }
}
