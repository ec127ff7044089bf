package dev.renga.virtio.internal;

import dev.renga.driver.DriverContext;
import dev.renga.hardware.DmaSpace;
import dev.renga.hardware.InterruptController;
import dev.renga.node.Attributes;
import dev.renga.node.InterruptSpec;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.virtio.VirtioDevice;
import dev.renga.virtio.transport.Transport;
import dev.renga.virtio.transport.VirtioPort;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** A virtio node: it lasts as long as its transport, and serves one driver after another. */
public final class Port implements VirtioPort.Removable, VirtioDevice.Opener {
  private final Transport transport;
  private final Object transportLock = new Object();
  private final SoftInterrupt interrupt;
  private final AtomicReference<@Nullable OpenDevice> current = new AtomicReference<>();
  private volatile @Nullable NodeHandle node;

  private Port(Transport transport, SoftInterrupt interrupt) {
    this.transport = transport;
    this.interrupt = interrupt;
  }

  /** See {@link VirtioPort#slot}. */
  public static Slot slot(DriverContext context) {
    SoftInterrupt interrupt = new SoftInterrupt();
    context.offer(InterruptController.class, interrupt);
    return (identity, transport, dma) ->
        new Port(transport, interrupt).register(context, identity, dma);
  }

  private Port register(DriverContext context, Identity identity, DmaSpace dma) {
    Attributes attributes =
        Attributes.ofBus("virtio")
            .with("device-id", Integer.toUnsignedLong(identity.deviceId()))
            .with("vendor-id", Integer.toUnsignedLong(identity.vendorId()))
            .with("transport", identity.transport());
    node =
        context.register(
            NodeSpec.builder(typeName(identity.deviceId()), attributes)
                .offer(VirtioDevice.Opener.class, this)
                .offer(DmaSpace.class, dma)
                .interrupt(new InterruptSpec("", context.path(), context.path(), List.of()))
                .build());
    return this;
  }

  @Override
  public void unplug() {
    Objects.requireNonNull(node).unplug();
  }

  @Override
  public OptionalInt requeue(int queue) throws IOException {
    OpenDevice device = current.get();
    return device == null ? OptionalInt.empty() : device.requeue(queue);
  }

  @Override
  public VirtioDevice open(DriverContext context, long features) throws IOException {
    Link link = new Link(context, transport, transportLock);
    OpenDevice device = new OpenDevice(context, link, interrupt);
    context.onAbort(link::abort);
    context.onReset(
        () -> {
          // Forgetting the device also lets go of the driver's classes.
          if (current.compareAndSet(device, null)) {
            link.stop();
          }
        });
    if (!current.compareAndSet(null, device)) {
      throw new IllegalStateException("the device is open already");
    }
    device.negotiate(features);
    return device;
  }

  @Override
  public void used() {
    OpenDevice device = current.get();
    if (device != null) {
      device.used();
    }
  }

  @Override
  public void used(int queue) {
    OpenDevice device = current.get();
    if (device != null) {
      device.used(queue);
    }
  }

  @Override
  public void configChanged() {
    OpenDevice device = current.get();
    if (device != null) {
      device.configChanged();
    }
  }

  /** Section 5. These end node paths, so a type that has no name here keeps its number for good. */
  private static String typeName(int deviceId) {
    return switch (deviceId) {
      case 1 -> "network";
      case 2 -> "block";
      case 3 -> "console";
      case 4 -> "entropy";
      case 5 -> "balloon";
      case 8 -> "scsi";
      case 9 -> "9p";
      case 16 -> "gpu";
      case 18 -> "input";
      case 19 -> "socket";
      case 20 -> "crypto";
      case 23 -> "iommu";
      case 24 -> "memory";
      case 25 -> "sound";
      case 26 -> "file-system";
      case 27 -> "pmem";
      case 34 -> "i2c";
      case 41 -> "gpio";
      default -> "device-" + Integer.toUnsignedString(deviceId);
    };
  }
}
