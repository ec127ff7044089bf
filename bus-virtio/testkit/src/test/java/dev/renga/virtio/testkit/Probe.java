package dev.renga.virtio.testkit;

import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.virtio.VirtioDevice;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;

/** A driver that opens and starts its device, and hands the test what its first attach set up. */
final class Probe<T> implements Driver {
  interface SetUp<T> {
    T apply(VirtioDevice device, DriverContext context) throws IOException;
  }

  static final long FEATURE = 1L << 3;

  private final SetUp<T> setUp;
  private final CompletableFuture<T> first = new CompletableFuture<>();

  Probe(SetUp<T> setUp) {
    this.setUp = setUp;
  }

  static Probe<VirtioDevice> ofDevice() {
    return new Probe<>((device, context) -> device);
  }

  @Override
  public void attach(DriverContext context) throws IOException {
    VirtioDevice device = VirtioDevice.open(context, FEATURE);
    T made = setUp.apply(device, context);
    device.start();
    first.complete(made);
  }

  T get() {
    if (!first.isDone()) {
      throw new AssertionError("the driver did not attach");
    }
    return first.join();
  }
}
