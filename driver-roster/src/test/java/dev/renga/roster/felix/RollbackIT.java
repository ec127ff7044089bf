package dev.renga.roster.felix;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.roster.felix.probe.Probe;
import org.junit.jupiter.api.Test;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleException;

class RollbackIT extends InFelix {
  private static TestJar unresolvable(String version) {
    return TestJar.driver("disk", version).importing("lib");
  }

  @Test
  void anUpdateThatDoesNotResolveIsRolledBackAndStaysOnRecord() throws Exception {
    Bundle disk = attach("disk");
    assertThatThrownBy(() -> disk.update(unresolvable("2").stream()))
        .isInstanceOf(BundleException.class);
    settle();

    String record =
        "rolled back to 1.0.0, as version 2.0.0 does not resolve: needs package lib, found none";
    assertThat(manager.on("disk")).isEqualTo("disk-1");
    assertThat(warnings).containsExactly("test.disk (bundle 4): " + record);
    restart();
    assertThat(info("disk").problems()).containsExactly(record);
    assertThat(warnings).isEmpty();
  }

  @Test
  void theLastVersionThatAttachedComesBackEvenIfTheRosterNeverSettledOnIt() throws Exception {
    Bundle disk = attach("disk");
    disk.update(TestJar.driver("disk", "2").entry("deep/in/data", "kept").stream());
    manager.follow();
    Probe.failOn("attach disk-3");
    disk.update(TestJar.driver("disk", "3").stream());
    settle();

    assertThat(manager.on("disk")).isEqualTo("disk-2");
    assertThat(disk.getEntry("deep/in/data").openStream()).hasContent("kept");
    assertThat(warnings).singleElement().asString().endsWith("3.0.0 failed on /disk: oops");
  }

  @Test
  void aBadUpdateJustBeforeARestartIsRolledBackAfterIt() throws Exception {
    Probe.failOn("attach disk-2");
    attach("disk").update(TestJar.driver("disk", "2").stream());
    restart();
    assertThat(manager.on("disk")).isEqualTo("disk-1");
  }

  @Test
  void aBadUpdateIsRolledBackThoughNoNodeNeededTheDriver() throws Exception {
    Bundle disk = install(TestJar.driver("disk", "1"));
    settle();
    disk.update(unresolvable("2").stream());
    settle();
    assertThat(installed()).containsExactly("disk-1");

    disk.update(TestJar.driver("disk", "3").clauses("driver=disk;filter=bad").stream());
    settle();
    assertThat(installed()).containsExactly("disk-1");

    Probe.failOn("attach disk-4");
    disk.update(TestJar.driver("disk", "4").stream());
    settle();
    assertThat(installed()).containsExactly("disk-4");
    assertThat(Probe.EVENTS).isEmpty();
    plug("disk");
    assertThat(manager.on("disk")).isEqualTo("disk-1");
  }

  @Test
  void aProvenVersionIsNotRolledBackWhenItFailsLater() throws Exception {
    attach("disk").update(TestJar.driver("disk", "2").stream());
    settle();
    Probe.failOn("attach disk-2");
    restart();

    assertThat(manager.errors).hasSize(1);
    assertThat(installed()).containsExactly("disk-2");
  }

  @Test
  void anUpdateIsNotBlamedForADeviceThatWasAlreadyFailing() throws Exception {
    Bundle disk = attach("disk");
    Probe.failOn("attach disk-1");
    Probe.failOn("attach disk-2");
    restart();
    context.getBundle(disk.getBundleId()).update(TestJar.driver("disk", "2").stream());
    settle();

    assertThat(installed()).containsExactly("disk-2");
    assertThat(warnings).isEmpty();
  }

  @Test
  void aRollbackIsUndoneIfTheOldVersionFailsThereToo() throws Exception {
    save("drivers/disk.jar", TestJar.driver("disk", "1").bytes());
    plug("disk");
    Probe.failOn("attach disk-1");
    Probe.failOn("attach disk-2");
    save("drivers/disk.jar", TestJar.driver("disk", "2").bytes());

    assertThat(installed()).containsExactly("disk-2");
    assertThat(info("disk").problems())
        .containsExactly("back at 2.0.0, as 1.0.0 fails on /disk too");
    assertThat(roster.problems()).isEmpty();

    Probe.REACTIONS.remove("attach disk-1");
    restart();
    assertThat(manager.on("disk")).isEqualTo("disk-1");
  }

  @Test
  void nothingIsRolledBackToAVersionThatCannotResolve() throws Exception {
    Bundle disk = install(unresolvable("1"));
    settle();
    disk.update(unresolvable("2").stream());
    plug("disk");

    assertThat(installed()).containsExactly("disk-2");
    assertThat(warnings).isEmpty();
  }

  @Test
  void aBadFileIsNotTriedAgainUntilItChanges() throws Exception {
    save("drivers/disk.jar", TestJar.driver("disk", "1").bytes());
    plug("disk");
    Probe.failOn("attach disk-2");
    save("drivers/disk.jar", TestJar.driver("disk", "2").bytes());
    assertThat(warnings).singleElement().asString().contains("rolled back to 1.0.0");

    restart();
    assertThat(Probe.EVENTS).containsExactly("activate disk-1", "attach disk-1");
    assertThat(roster.problems())
        .containsExactly("drivers/disk.jar is not in use: it was rolled back");

    save("drivers/disk.jar", TestJar.driver("disk", "3").bytes());
    assertThat(manager.on("disk")).isEqualTo("disk-3");
    assertThat(roster.problems()).isEmpty();
  }

  @Test
  void aFileThatCameBeforeItsLibraryIsTriedAgainWhenThatArrives() throws Exception {
    save("drivers/disk.jar", TestJar.driver("disk", "1").bytes());
    plug("disk");
    save("drivers/disk.jar", unresolvable("2").bytes());
    assertThat(manager.on("disk")).isEqualTo("disk-1");

    save("drivers/lib.jar", TestJar.library("lib", "1").bytes());
    assertThat(manager.on("disk")).isEqualTo("disk-2");
  }

  @Test
  void copiesGoWithTheirBundle() throws Exception {
    Bundle disk = attach("disk");
    assertThat(context.getBundle(3).getDataFile("kept-4.jar")).exists();
    disk.uninstall();
    settle();
    assertThat(context.getBundle(3).getDataFile("").list()).containsExactly("ledger.properties");
  }
}
