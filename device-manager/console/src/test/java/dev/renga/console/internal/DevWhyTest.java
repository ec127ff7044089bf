package dev.renga.console.internal;

import static dev.renga.console.internal.Console.rule;
import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.devfs.CharDevice;
import dev.renga.driver.DeclinedException;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.roster.NearMiss;
import dev.renga.roster.Rule;
import jakarta.json.JsonObject;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class DevWhyTest {
  @RegisterExtension final Console console = new Console();

  @Test
  void eachCandidateHasItsAnswerAndWhatRankedIt() throws Exception {
    console.rig.limit(Duration.ofSeconds(60), 1);
    console.roster.add(rule("off", "generic").withScore(300), context -> {});
    console.roster.add(
        rule("broken", "generic").withScore(200),
        context -> {
          throw new IOException("no clock");
        });
    console.roster.add(
        rule("picky", "specific"),
        context -> {
          throw new DeclinedException("wrong revision");
        });
    console.roster.add(rule("plain", "generic"), context -> {});
    console.roster.add(rule("spare", "generic"), context -> {});
    console.roster.add(Rule.forDriver("any").where("compatible", "generic"), context -> {});
    console.roster.setEnabled("off", false);
    console.roster.driverProblems.put("plain", List.of("version 2 was rolled back"));
    console.plug("a", "specific", "generic");

    assertThat(console.run("dev:why a"))
        .containsSubsequence(
            "attached (driver plain)",
            "1. off 0.0.0: cannot be used: disabled",
            "from  a listed rule",
            "above broken 0.0.0 by score (300 against 200)",
            "2. broken 0.0.0: failed: no clock (2 failures; dev:restart tries again)",
            "3. picky 0.0.0: declined: wrong revision",
            "4. plain 0.0.0: attached",
            "below picky 0.0.0 by place in the node's list (2 against 1)",
            "version 2 was rolled back",
            "5. spare 0.0.0: not tried",
            "below plain 0.0.0 by name",
            "below spare 0.0.0 by number of attributes (1 against 2)");
    JsonObject broken =
        console.json("dev:why a").asJsonObject().getJsonArray("candidates").getJsonObject(1);
    assertThat(broken)
        .containsAllEntriesOf(
            Console.parse(
                    """
        {"rank": 2, "driver": "broken", "outcome": "failed", "reason": "no clock", "failures": 2,
         "retryPending": false, "obstacle": null, "position": 1}
        """)
                .asJsonObject());
  }

  @Test
  void ruleThatLeavesTheNodeEmptyIsNamed() throws Exception {
    console.roster.add(rule("x", "x"), context -> {});
    console.roster.add(Rule.claim("/a"));
    console.plug("a", "x");
    assertThat(console.run("dev:why a"))
        .containsSubsequence(
            "(no driver): keeps every candidate below it off", "path=/a", "x 0.0.0: kept off");
  }

  @Test
  void unmatchedNodeShowsNearMissesAndTheRostersProblems() throws Exception {
    console.plug("a", "acme,uart2");
    for (int i = 0; i < 7; i++) {
      console.roster.nearMisses.add(
          new NearMiss(
              rule("uart", "acme,uart"), "bundle 9", "compatible", "acme,uart", "acme,uart2"));
    }
    console.roster.problems.add("x.jar is no bundle");
    assertThat(console.run("dev:why a"))
        .containsSubsequence(
            "No rule matches it.",
            "uart (bundle 9) wants compatible acme,uart; the node has acme,uart2",
            "and 2 more",
            "x.jar is no bundle");
    assertThat(console.json("dev:why a").asJsonObject().getJsonArray("nearMisses")).hasSize(7);
  }

  @Test
  void waitingIsFollowedToItsCause() throws Exception {
    console.roster.add(
        rule("disk", "disk"), context -> context.require("/intc@1,0", Runnable.class));
    console.roster.add(rule("intc", "intc"), context -> context.require("/cpu", Runnable.class));
    console.plug("disk", "disk");
    console.plug("intc@1,0", "intc");
    assertThat(console.run("dev:why disk"))
        .containsSubsequence(
            "Waits for /intc@1,0\n", "/intc@1,0 in turn waits for /cpu\n", "there is no such node");
    console.plug("cpu", "cpu");
    assertThat(console.run("dev:why disk")).contains("no installed driver fits it");
  }

  @Test
  void cycleOfSuppliersIsToldOnce() throws Exception {
    console.roster.add(rule("a", "a"), context -> context.require("/b", Runnable.class));
    console.roster.add(rule("b", "b"), context -> context.require("/a", Runnable.class));
    console.plug("a", "a");
    console.plug("b", "b");
    assertThat(console.run("dev:why a")).contains("/a -> /b -> /a").containsOnlyOnce("aits for");
  }

  @Test
  void waitingForATypePointsAtTheNodesThatLackTheirDriver() throws Exception {
    console.roster.add(rule("a", "a"), context -> context.require(Runnable.class));
    console.roster.add(
        rule("b", "b"),
        context -> {
          throw new UnusableDeviceException("no power");
        });
    console.plug("a", "a");
    console.plug("b", "b");
    assertThat(console.run("dev:why a"))
        .containsSubsequence("may be the supplier", "/b  failed", "no power");
  }

  @Test
  void childOfAMultiDriverNodeHasItsOwnDriverAlone() throws Exception {
    console.publish("one", "one", new CharDevice() {});
    console.publish("two", "two", new CharDevice() {});
    assertThat(console.run("dev:why /two")).contains("1. two").doesNotContain("one");
    assertThat(console.run("dev:why /")).contains("1. one 0.0.0: has a child", "2. two");
  }
}
