package dev.renga.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.CharHandle;
import dev.renga.driver.DriverContext;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.manager.NodeState;
import dev.renga.manager.PowerException;
import dev.renga.node.NodeHandle;
import java.io.IOException;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class PowerTest extends RigTest {
  private final Set<String> refusing = ConcurrentHashMap.newKeySet();
  private ListedDrivers.Listed leaf;
  private NodeHandle host;

  private void hooks(DriverContext context, String name) {
    context.onFlush(() -> refuseOrNote("flush " + name));
    context.onReset(note("reset " + name));
    context.onSuspend(() -> refuseOrNote("suspend " + name), () -> refuseOrNote("resume " + name));
  }

  private void refuseOrNote(String what) throws IOException {
    if (refusing.remove(what)) {
      throw new IOException("busy");
    }
    calls.add(what);
  }

  private void leaf(DriverContext context) {
    hooks(context, "leaf");
    context.publish("letter", says('l'));
  }

  /** The clock comes last in the tree, and the bus needs it. */
  @BeforeEach
  void boot() {
    rig.add(
        rule("bus", "host"),
        context -> {
          context.require(Clock.class);
          hooks(context, "bus");
          context.register(spec("leaf").build());
        });
    rig.add(
        rule("clock", "clock"),
        context -> {
          hooks(context, "clock");
          context.offer(Clock.class, new Clock() {});
        });
    leaf = rig.add(rule("leaf", "leaf"), this::leaf);
    host = plug("host");
    plug("clock");
    rig.settle();
  }

  @Test
  void suspendGoesUpTheTreeAndResumeComesBackDown() throws Exception {
    rig.manager().suspend();
    assertState("leaf", NodeState.SUSPENDED, "");
    rig.manager().resume();
    assertAttached("leaf", "leaf");
    assertThat(calls)
        .containsExactly(
            "flush leaf",
            "suspend leaf",
            "flush bus",
            "suspend bus",
            "flush clock",
            "suspend clock",
            "resume clock",
            "resume bus",
            "resume leaf");
  }

  @Test
  void callsAreHeldThroughASuspendAndAnUpdateDuringIt() throws Exception {
    CharHandle handle = rig.devfs().openChar("letter");
    rig.manager().suspend();
    Future<Character> held = blockedClient(() -> read(handle));
    leaf.update(this::leaf);
    assertState("leaf", NodeState.SUSPENDED, "attaches on resume");
    assertThat(held).isNotDone();
    rig.manager().resume();
    assertThat(held.get()).isEqualTo('l');
  }

  @Test
  void aRefusalResumesTheOthers() throws IOException {
    refusing.add("suspend clock");
    assertThatThrownBy(rig.manager()::suspend)
        .isInstanceOf(PowerException.class)
        .hasMessage("clock on /clock refused to suspend: busy");
    assertThat(calls).endsWith("flush clock", "resume bus", "resume leaf");
    assertThat(rig.manager().isSuspended()).isFalse();
    assertThat(read(rig.devfs().openChar("letter"))).isEqualTo('l');
  }

  @Test
  void aDriverThatCannotResumeIsAttachedAfresh() throws Exception {
    refusing.add("resume leaf");
    rig.manager().suspend();
    rig.manager().resume();
    assertAttached("leaf", "leaf");
    assertThat(calls).endsWith("resume bus", "reset leaf");
  }

  @Test
  void anUnplugDuringASuspendFailsTheHeldCalls() throws Exception {
    CharHandle handle = rig.devfs().openChar("letter");
    rig.manager().suspend();
    Future<Character> held = blockedClient(() -> read(handle));
    host.unplug();
    assertThatThrownBy(held::get).hasCauseInstanceOf(DeviceGoneException.class);
  }

  @Test
  void shutdownFlushesAndResetsChildrenFirstAndNothingAttachesAfter() throws Exception {
    rig.manager().shutDown();
    plug("leaf");
    rig.settle();
    assertThat(calls)
        .containsExactly(
            "flush leaf", "reset leaf", "flush bus", "reset bus", "flush clock", "reset clock");
    assertThat(rig.drivers().openLeases()).isZero();
    assertThat(rig.devfs().list()).isEmpty();
    assertThat(rig.manager().shutdownFault()).isEmpty();
  }

  @Test
  void aFlushThatFailsInTheShutdownIsOnRecordAndTheRestGoesOn() throws Exception {
    refusing.add("flush leaf");
    rig.manager().shutDown();
    assertThat(rig.manager().shutdownFault().orElseThrow())
        .contains("may have been lost", "leaf could not flush: busy")
        .doesNotContain("clock");
    assertThat(calls).contains("reset leaf", "flush bus", "flush clock");
  }

  @Test
  void flushesThatFailForOneCauseNameItOnce() throws Exception {
    refusing.addAll(Set.of("flush bus", "flush clock"));
    rig.manager().shutDown();
    assertThat(rig.manager().shutdownFault().orElseThrow())
        .endsWith(": bus on /host, clock on /clock could not flush: busy");
  }

  @Test
  void aFlushThatAnUnplugPreventsInTheShutdownIsOnRecord() throws Exception {
    leaf.update(context -> context.onFlush(host::unplug));
    rig.settle();
    rig.manager().shutDown();
    assertThat(calls).doesNotContain("flush bus");
    assertThat(rig.manager().shutdownFault().orElseThrow())
        .contains("shutdown: bus on /host", "could not flush: /host was unplugged");
  }

  @Test
  void aSuspendedSystemWakesToShutDown() throws Exception {
    rig.manager().suspend();
    rig.manager().shutDown();
    assertThat(calls)
        .containsSubsequence("resume clock", "resume leaf", "reset leaf", "reset clock");
  }
}
