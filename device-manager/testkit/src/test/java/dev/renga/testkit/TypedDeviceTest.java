package dev.renga.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.Devfs;
import dev.renga.devfs.Device;
import dev.renga.devfs.FrameBuffer;
import dev.renga.devfs.Publication;
import dev.renga.driver.DriverContext;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.manager.NodeEvent;
import dev.renga.roster.Rule;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Devices of a kind that devfs does not know. */
public class TypedDeviceTest {
  @AutoClose private final Rig rig = Rig.start();

  public interface Counter extends Device {
    int add(Integer amount) throws IOException;
  }

  public interface Careless extends Device {
    int count();
  }

  private static void attach(DriverContext context) {
    AtomicInteger count = new AtomicInteger();
    Counter counter =
        amount -> {
          if (amount < 0) {
            throw new IOException("it only counts up");
          }
          return count.updateAndGet(before -> Math.addExact(before, amount));
        };
    Publication entry = context.publish("counter/#", counter);
    entry.inherit().ifPresent(state -> count.set(state[0]));
    context.onFlush(() -> entry.bequeath(new byte[] {count.byteValue()}));
  }

  private Counter open() throws IOException {
    rig.add(Rule.forDriver("counter").where("bus", "root"), TypedDeviceTest::attach);
    rig.settle();
    return rig.devfs().open("counter/0", Counter.class).device();
  }

  @Test
  void handleAndBequeathedStateOutliveTheDriver() throws IOException {
    Counter counter = open();
    assertThat(counter.add(5)).isEqualTo(5);
    rig.manager().restart("/counter");
    rig.settle();
    assertThat(rig.manager().events()).anyMatch(e -> e.kind() == NodeEvent.Kind.DETACHED);
    assertThat(counter.add(2)).isEqualTo(7);
  }

  @Test
  void clientsMistakeLeavesTheDriverAttached() throws IOException {
    Counter counter = open();
    assertThatThrownBy(() -> counter.add(-1)).hasMessage("it only counts up");
    assertThatThrownBy(() -> counter.add(null)).isInstanceOf(NullPointerException.class);
    rig.settle();
    assertThat(rig.manager().events()).noneMatch(e -> e.kind() == NodeEvent.Kind.FAILED);
  }

  @Test
  void driversBugFailsItAndTheDeviceIsGone() throws IOException {
    Counter counter = open();
    counter.add(1);
    assertThatThrownBy(() -> counter.add(Integer.MAX_VALUE))
        .isInstanceOf(IOException.class)
        .hasMessageContaining("counter threw java.lang.ArithmeticException");
    rig.settle();
    assertThatThrownBy(() -> counter.add(1)).isInstanceOf(DeviceGoneException.class);
  }

  @Test
  void wrongInterfaceIsRefusedAndHoldsNoHandle() throws IOException {
    open();
    Devfs devfs = rig.devfs();
    assertThatThrownBy(() -> devfs.open("counter/0", FrameBuffer.class))
        .hasMessage("/dev/counter/0 is not a FrameBuffer");
    assertThatThrownBy(() -> devfs.open("counter/0", Careless.class))
        .hasMessageEndingWith("count does not declare IOException");
    assertThatThrownBy(() -> devfs.openChar("counter/0")).hasMessageContaining("not a character");
    assertThat(devfs.find("counter/0").orElseThrow().openHandles()).isOne();
  }
}
