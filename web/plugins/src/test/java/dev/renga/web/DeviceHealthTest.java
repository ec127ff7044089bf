package dev.renga.web;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.driver.DeclinedException;
import dev.renga.driver.Driver;
import dev.renga.node.Attributes;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Rule;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.time.Duration;
import org.apache.felix.hc.api.Result;
import org.apache.felix.hc.api.Result.Status;
import org.apache.felix.hc.api.ResultLog;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class DeviceHealthTest {
  @AutoClose final Rig rig = Rig.start();

  private Result check(Driver driver) {
    rig.limit(Duration.ofMinutes(1), 0);
    rig.add(Rule.forDriver("uart").where("bus", "test"), driver);
    rig.manager().register(NodeSpec.builder("uart", Attributes.ofBus("test")).build());
    rig.settle();
    return new DeviceHealth(rig.manager(), null).execute();
  }

  @Test
  void anAttachedDeviceIsHealthyUntilSuspended() throws Exception {
    Result result = check(context -> {});
    assertThat(result.getStatus()).isEqualTo(Status.OK);
    assertThat(result).map(ResultLog.Entry::getMessage).containsExactly("1 of 2 nodes attached");
    rig.manager().suspend();
    assertThat(new DeviceHealth(rig.manager(), null).execute().getStatus())
        .isEqualTo(Status.TEMPORARILY_UNAVAILABLE);
  }

  @Test
  void aDeclinedDeviceIsNoFault() {
    Driver declining =
        context -> {
          throw new DeclinedException("the slot is empty");
        };
    assertThat(check(declining).getStatus()).isEqualTo(Status.OK);
  }

  @Test
  void aWaitingDeviceWarns() {
    assertThat(check(context -> context.require("/clock", Runnable.class)).getStatus())
        .isEqualTo(Status.WARN);
  }

  @Test
  void aFailedDeviceIsCriticalAndNamed() {
    Result result =
        check(
            context -> {
              throw new IOException("it is on fire");
            });
    assertThat(result.getStatus()).isEqualTo(Status.CRITICAL);
    assertThat(result).last().asString().contains("/uart (failed)", "it is on fire");
  }

  @Test
  void noManagerIsCritical() {
    assertThat(new DeviceHealth(null, null).execute().getStatus()).isEqualTo(Status.CRITICAL);
  }
}
