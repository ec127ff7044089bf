package dev.renga.roster.felix;

import static dev.renga.roster.felix.StandInManager.node;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.roster.Candidate;
import dev.renga.roster.Registration;
import dev.renga.roster.Roster;
import dev.renga.roster.Rule;
import dev.renga.roster.felix.payload.FakeDriver;
import dev.renga.roster.felix.probe.Probe;
import dev.renga.spi.DriverSource;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.startlevel.BundleStartLevel;

class LifeCycleIT extends InFelix {
  @Test
  void stopEvictsBeforeDeactivatingAndHoldsTheDriverOffUntilStart() throws Exception {
    Bundle disk = attach("disk");
    // A second lease keeps the component active until SCR hears of the stop.
    DriverSource.Lease other = source.load(source.candidates(node("disk")).get(0));
    Probe.EVENTS.clear();

    disk.stop();
    assertThat(Probe.EVENTS).containsExactly("evict disk-1", "deactivate disk-1");
    assertThat(other.isValid()).isFalse();
    restart();
    assertThat(manager.on("disk")).isEmpty();
    assertThat(info("disk").obstacle()).hasValue("stopped by hand; 'start 4' lets it attach again");

    context.getBundle(4).start();
    settle();
    assertThat(manager.on("disk")).isEqualTo("disk-1");
  }

  @Test
  void updateEndsAHold() throws Exception {
    Bundle disk = attach("disk");
    disk.stop();
    disk.update(TestJar.driver("disk", "2").stream());
    settle();
    assertThat(manager.on("disk")).isEqualTo("disk-2");
  }

  @Test
  void updateRefreshAndShutdownHoldNothingOffAndRestartNoOtherDriver() throws Exception {
    Bundle disk = attach("disk");
    attach("other");
    Probe.EVENTS.clear();

    disk.update(TestJar.driver("disk", "2").stream());
    settle();
    refresh(disk);
    settle();
    assertThat(manager.on("disk")).isEqualTo("disk-2");
    assertThat(Probe.EVENTS)
        .containsSubsequence("evict disk-1", "attach disk-2", "evict disk-2", "attach disk-2")
        .noneMatch(event -> event.contains("other"));

    restart();
    assertThat(manager.on("disk")).isEqualTo("disk-2");
    assertThat(warnings).isEmpty();
  }

  @Test
  void uninstallWithdrawsTheCandidateBeforeEvicting() throws Exception {
    Bundle disk = attach("disk");
    List<List<Candidate>> atEviction = new ArrayList<>();
    Probe.REACTIONS.put("evict disk-1", () -> atEviction.add(source.candidates(node("disk"))));

    disk.uninstall();
    assertThat(atEviction).containsExactly(List.of());
  }

  @Test
  void anUpdateThatTheFrameworkRefusesLeavesTheOldVersionAttached() throws Exception {
    Bundle disk = attach("disk");
    TestJar bad = TestJar.driver("disk", "2").clauses("driver=disk;id:Long=0x2");

    assertThatThrownBy(() -> disk.update(bad.stream())).hasMessageContaining("failed");
    settle();
    assertThat(manager.on("disk")).isEqualTo("disk-1");
  }

  @Test
  void anIdleBundleIsStoppedAndNeverLeftMarkedToStart() throws Exception {
    Bundle idle = install(TestJar.driver("idle", "1"));
    idle.start();
    settle();
    assertThat(idle.getState()).isEqualTo(Bundle.RESOLVED);
    assertThat(idle.adapt(BundleStartLevel.class).isPersistentlyStarted()).isFalse();
    assertThat(info("idle").obstacle()).isEmpty();
  }

  @Test
  void aDriverStartedByHandDoesNotStartAtTheNextBoot() throws Exception {
    Bundle older = attach("older");
    // Installed again, the roster is younger than one driver and older than the other.
    context.getBundle(3).uninstall();
    installRoster();
    settle();
    older.start();
    attach("younger").start();
    settle();

    shutDown();
    boot();
    assertThat(roster.drivers()).hasSize(2).allMatch(one -> one.bundleState().equals("INSTALLED"));
  }

  @Test
  void aComponentThatIsConfiguredAnewIsEvictedFirst() throws Exception {
    attach("disk");
    configure("main", Map.of("tag", "configured"));

    await("it is evicted", () -> Probe.EVENTS.contains("evict disk-1"));
    assertThat(Probe.EVENTS).doesNotContain("evict disk-1 while valid");
  }

  @Test
  void oldClassLoadersCanBeCollected() throws Exception {
    Bundle disk = attach("disk");
    List<WeakReference<ClassLoader>> old = new ArrayList<>();
    for (int version = 2; version < 12; version++) {
      old.add(new WeakReference<>(manager.loaderOn("disk")));
      if (version % 3 == 0) {
        Probe.failOn("activate disk-" + version);
      }
      disk.update(TestJar.driver("disk", "" + version).stream());
      settle();
    }

    assertThat(manager.on("disk")).isEqualTo("disk-11");
    await(
        "the loaders are collected",
        () -> {
          System.gc();
          return old.stream().allMatch(loader -> loader.get() == null);
        });
  }

  @Test
  void aClaimLastsUntilItIsClosedOrItsBundleStops() throws Exception {
    attach("disk");
    Bundle program = install(TestJar.plain("program", "1"));
    program.start();
    Roster its = rosterOf(program.getBundleContext());

    Registration claim = its.add(Rule.claim("/disk"));
    settle();
    assertThat(manager.on("disk")).isEmpty();
    assertThat(program.getState()).isEqualTo(Bundle.ACTIVE);
    claim.close();
    settle();
    assertThat(manager.on("disk")).isEqualTo("disk-1");

    FakeDriver own = new FakeDriver();
    own.activate(Map.of("tag", "own"));
    its.add(Rule.forDriver("own").where("path", "/disk").withScore(500), own);
    settle();
    assertThat(manager.on("disk")).isEqualTo("own");
    program.stop();
    assertThat(Probe.EVENTS).contains("evict own");
    settle();
    assertThat(manager.on("disk")).isEqualTo("disk-1");
    assertThatThrownBy(() -> its.add(Rule.claim("/disk"))).hasMessageContaining("has stopped");
  }

  private static Roster rosterOf(BundleContext caller) {
    return caller.getService(caller.getServiceReference(Roster.class));
  }
}
