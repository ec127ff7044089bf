package dev.renga.roster.felix;

import static dev.renga.roster.felix.StandInManager.node;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.node.Attributes;
import dev.renga.roster.Candidate;
import dev.renga.roster.Plan;
import dev.renga.roster.felix.payload.FakeDriver;
import dev.renga.roster.felix.probe.Probe;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.osgi.framework.Bundle;

class LoadingIT extends InFelix {
  @Test
  void aBundleThatMatchesNothingIsReadButNeverResolved() throws Exception {
    Bundle idle = install(TestJar.driver("idle", "1"));
    attach("disk");

    assertThat(info("idle").rules()).singleElement().hasToString("bus=idle; score=100");
    assertThat(idle.getState()).isEqualTo(Bundle.INSTALLED);
    assertThat(Probe.EVENTS).containsExactly("activate disk-1", "attach disk-1");
    assertThat(warnings).isEmpty();
  }

  @Test
  void aLineThatWrapsInsideAValueGivesTheSameRule() throws Exception {
    String compatible = "vendor," + "very-long-name-".repeat(12) + "end";
    install(TestJar.plain("x", "1").clauses("driver=x;bus=fdt;compatible=\"" + compatible + "\""));

    Attributes node = Attributes.ofBus("fdt").withTexts("compatible", List.of("a", compatible));
    assertThat(roster.candidates(node)).singleElement().returns(1, Candidate::position);
  }

  @Test
  void typedValuesAndBothFormsOfFilterMatch() throws Exception {
    install(
        TestJar.plain("x", "1")
            .clauses(
                "driver=hex;bus=b;device-id=0x2",
                "driver=long;bus=b;device-id:Long=2;score:Long=7",
                "driver=longs;bus=b;device-id:List<Long>=\"1,2\"",
                "driver=texts;bus:List<String>=\"a,b\"",
                "driver=attribute;bus=b;filter=\"(device-id<=0x2)\"",
                "driver=directive;bus=b;filter:=\"(path=/b*)\"",
                "driver=other;bus=b;filter:=\"(path=/c*)\""));

    assertThat(roster.candidates(node("b")))
        .extracting(candidate -> candidate.driver().get())
        .containsExactly("hex", "longs", "attribute", "directive", "texts", "long");
  }

  @Test
  void aBadClauseIsReportedOnceAndSpoilsNoOther() throws Exception {
    TestJar jar =
        TestJar.driver("disk", "1").clauses("driver=x;bus=b;score=high", "driver=disk;bus=disk");
    Bundle bundle = install(jar);
    plug("disk");
    bundle.update(jar.stream());
    settle();

    assertThat(manager.on("disk")).isEqualTo("disk-1");
    assertThat(warnings)
        .containsExactly(
            "test.disk (bundle 4): renga.driver clause 1 for 'x' is ignored:"
                + " score must be a whole number of 32 bits, not 'high'");
    assertThat(roster.problems()).isEqualTo(warnings).isEqualTo(info("disk").problems());
    bundle.uninstall();
    assertThat(roster.problems()).isEmpty();
  }

  @Test
  void theHigherVersionAttachesAndTheLowerTakesOverWhenItGoes() throws Exception {
    Bundle higher = install(TestJar.driver("disk", "10"));
    Bundle lower = install(TestJar.driver("disk", "9"));
    plug("disk");
    assertThat(manager.on("disk")).isEqualTo("disk-10");
    assertThat(lower.getState()).isEqualTo(Bundle.INSTALLED);

    higher.uninstall();
    settle();
    assertThat(manager.on("disk")).isEqualTo("disk-9");
  }

  @Test
  void eachRuleFindsItsOwnComponent() throws Exception {
    install(
        TestJar.plain("several", "1")
            .clauses("driver=a;bus=a;renga.component=second", "driver=b;bus=b", "driver=c;bus=c")
            .component("first", "tagged", "<property name='renga.driver' value='b'/>")
            .component("second", "named", ""));
    install(
        TestJar.driver("d", "1")
            .clauses("driver=d;bus=d;renga.component=" + FakeDriver.class.getName()));
    List.of("a", "b", "c", "d").forEach(manager::plug);
    settle();

    assertThat(List.of(manager.on("a"), manager.on("b"), manager.on("d")))
        .containsExactly("named", "tagged", "d-1");
    assertThat(manager.errors)
        .containsExactly(
            "IOException: c cannot start: its bundle has 2 Driver services;"
                + " name one with renga.component=NAME in the rule");
  }

  @Test
  void aMissingDriverServiceIsExplained() throws Exception {
    install(TestJar.plain("a", "1").clauses("driver=a;bus=a"));
    install(TestJar.driver("b", "1"));
    install(
        TestJar.driver("c", "1")
            .clauses("driver=c;bus=c;renga.component=needy")
            .component("needy", "needy", "<reference name='clock' interface='java.time.Clock'/>"));
    Probe.failOn("activate b-1");
    List.of("a", "b", "c").forEach(manager::plug);
    settle();

    assertThat(manager.errors)
        .containsExactly(
            "IOException: a cannot start: its bundle registers no Driver service;"
                + " mark the class with @Component",
            "IOException: b cannot start: component main failed to activate:"
                + " java.lang.IllegalStateException: oops",
            "IOException: c cannot start: component needy lacks its reference clock");
  }

  @Test
  void aDriverThatDoesNotResolveIsTriedAgainWhenWhatItNeedsArrives() throws Exception {
    install(TestJar.library("lib", "1.4"));
    install(TestJar.driver("disk", "2").importing("lib;version=\"[2.0,3)\""));
    attach("disk");
    assertThat(manager.errors)
        .containsExactly(
            "UnusableDeviceException: disk cannot start: needs package lib [2.0,3), found 1.4");
    assertThat(info("disk").problems()).containsExactly("needs package lib [2.0,3), found 1.4");

    Probe.EVENTS.clear();
    install(TestJar.library("unrelated", "1"));
    settle();
    assertThat(Probe.EVENTS).isEmpty();

    install(TestJar.library("lib", "2.1"));
    settle();
    assertThat(manager.on("disk")).isEqualTo("disk-2");
    assertThat(info("disk").problems()).isEmpty();
  }

  @Test
  void aLackFurtherDownIsNamed() throws Exception {
    install(TestJar.library("lib", "1").header("Import-Package", "deep;version=1.2.3"));
    install(TestJar.driver("disk", "1").importing("lib,maybe;resolution:=optional"));
    plug("disk");

    assertThat(info("disk").problems())
        .containsExactly(
            "needs package lib from test.lib, which needs package deep 1.2.3 or later, found none");
  }

  @Test
  void aPlanShowsWhatAJarWouldDoAndChangesNothing() throws Exception {
    Bundle old = attach("disk");
    Path jar = home.resolve("plan.jar");
    Files.write(
        jar,
        TestJar.driver("disk", "2")
            .clauses("driver=disk;bus=disk", "bus=disk")
            .importing("lib;version=\"[2.0,3)\",own")
            .header("Export-Package", "own")
            .header("Require-Capability", "osgi.ee;filter:=\"(&(osgi.ee=JavaSE)(version=17))\"")
            .bytes());

    Plan plan = roster.plan(jar);
    assertThat(plan.replacedBundle()).isEmpty();
    assertThat(plan.candidates(node("disk")))
        .extracting(candidate -> candidate.provider().get().bundleId())
        .containsExactly(-1L, old.getBundleId());
    assertThat(plan.candidates(node("disk")).get(0).obstacle())
        .hasValue("its bundle would not resolve");
    assertThat(plan.problems())
        .containsExactly(
            "test.disk: renga.driver clause 2 is ignored: it names no driver; add driver=NAME",
            "needs package lib [2.0,3), found none");

    Files.write(jar, TestJar.driver("disk", "1").clauses("driver=disk;bus=other").bytes());
    assertThat(roster.plan(jar).replacedBundle()).hasValue(old.getBundleId());
    assertThat(roster.plan(jar).candidates(node("disk"))).isEmpty();
    assertThat(roster.candidates(node("disk"))).hasSize(1);
    assertThat(installed()).containsExactly("disk-1");

    Files.writeString(jar, "text");
    assertThatThrownBy(() -> roster.plan(jar))
        .isInstanceOf(IOException.class)
        .hasMessageEndingWith("plan.jar: it is not a jar");
  }
}
