package dev.renga.testkit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.manager.NodeEvent;
import dev.renga.roster.Rule;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class PowerOffTest {
  @AutoClose private final Rig rig = Rig.start();
  private final List<String> steps = new CopyOnWriteArrayList<>();

  @BeforeEach
  void boot() {
    AtomicReference<DriverContext> machine = new AtomicReference<>();
    add(
        "machine",
        context -> {
          machine.set(context);
          context.offer(String.class, "registers");
        });
    add(
        "switch",
        context -> {
          context.require(String.class);
          context.onPowerOff(
              () -> {
                steps.add("power off");
                DeviceGoneException gone = new DeviceGoneException("the machine has stopped");
                machine.get().fail(new UnusableDeviceException("it ended", gone));
                throw gone;
              });
        });
    add("a-disk", context -> context.require(String.class));
    add("z-disk", context -> {});
    rig.settle();
  }

  private void add(String name, Driver driver) {
    rig.add(
        Rule.forDriver(name).where("bus", "root"),
        context -> {
          driver.attach(context);
          context.onReset(() -> steps.add(name));
        });
  }

  @Test
  void powerGoesAfterEveryOtherDriverAndNobodyFailsOfIt() throws InterruptedException {
    rig.manager().powerOff();
    assertThat(steps.subList(0, 2)).containsExactlyInAnyOrder("a-disk", "z-disk");
    assertThat(steps.subList(2, steps.size())).containsExactly("switch", "power off", "machine");
    assertThat(rig.manager().events()).noneMatch(e -> e.kind() == NodeEvent.Kind.FAILED);
  }

  @Test
  void noOtherDetachSwitchesOff() throws Exception {
    rig.manager().restart("/switch");
    rig.settle();
    rig.manager().suspend();
    rig.manager().shutDown();
    assertThat(steps).contains("switch").doesNotContain("power off");
  }
}
