package dev.renga.console.internal;

import static dev.renga.console.internal.Console.node;
import static dev.renga.console.internal.Console.rule;
import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.devfs.CharDevice;
import dev.renga.driver.DeclinedException;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.node.Attributes;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Candidate;
import dev.renga.roster.Plan;
import dev.renga.roster.Provider;
import dev.renga.roster.Roster;
import dev.renga.roster.Rule;
import dev.renga.testkit.ListedDrivers;
import jakarta.json.JsonObject;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class DriverPlanTest {
  @RegisterExtension final Console console = new Console();

  /** A jar whose rules outrank every installed one, unless their score is below the default. */
  private record Jar(
      Roster roster,
      String symbolicName,
      String version,
      OptionalLong replacedBundle,
      List<Rule> rules,
      List<String> problems)
      implements Plan {
    @Override
    public List<Candidate> candidates(Attributes node) {
      ListedDrivers own = new ListedDrivers();
      rules.forEach(rule -> own.add(rule, context -> {}));
      Optional<Provider> provider = Optional.of(new Provider(-1, version, -1));
      return Stream.concat(
              roster.candidates(node).stream().filter(old -> !replaces(old)),
              own.candidates(node).stream()
                  .map(
                      each ->
                          new Candidate(
                              each.rule(), "the jar", provider, each.position(), Optional.empty())))
          .sorted(Comparator.comparingInt(each -> -each.rule().score()))
          .toList();
    }

    private boolean replaces(Candidate old) {
      return old.provider()
          .filter(each -> each.bundleId() == replacedBundle.orElse(-1))
          .isPresent();
    }
  }

  private void jar(OptionalLong replaced, Rule... rules) {
    console.roster.jars.put(
        console.session.currentDir().resolve("new.jar"),
        new Jar(
            console.roster,
            "demo.new",
            "2.0.0",
            replaced,
            List.of(rules),
            List.of("needs package demo.api")));
  }

  private List<String> changes() throws Exception {
    return console
        .json("driver:plan new.jar")
        .asJsonObject()
        .getJsonArray("changes")
        .getValuesAs(JsonObject.class)
        .stream()
        .map(
            change ->
                String.join(
                    " ",
                    change.getString("path"),
                    change.getString("kind"),
                    change.getString("from", "-"),
                    change.getString("to", "-")))
        .toList();
  }

  @Test
  void betterDriverTakesOverOnlyWhereItWouldBeProbed() throws Exception {
    console.roster.add(rule("old", "x"), context -> {});
    console.plug("taken", "x");
    console.plug("claimed", "x");
    console.roster.add(Rule.claim("/claimed"));
    console.rig.manager().register(node("off", "x").mode(NodeSpec.Mode.DISABLED).build());
    console.rig.manager().register(node("paper", "x").mode(NodeSpec.Mode.DESCRIBED).build());
    jar(OptionalLong.empty(), rule("new", "x").withScore(200));
    assertThat(changes()).containsExactly("/taken replace old new", "/paper candidate old new");
    assertThat(console.run("driver:plan new.jar"))
        .containsSubsequence(
            "demo.new 2.0.0 would be a new bundle",
            "/taken  old 0.0.0 -> new 2.0.0",
            "/claimed: a rule leaves it empty",
            "/off: disabled",
            "needs package demo.api");
    assertThat(console.rig.node("taken").driver()).contains("old");
  }

  @Test
  void lesserDriverGetsOnlyWhatTheBetterOneDeclinedOrFailed() throws Exception {
    console.roster.add(
        rule("old", "x"),
        context -> {
          switch (context.path()) {
            case "/declined" -> throw new DeclinedException("not mine");
            case "/failed" -> throw new UnusableDeviceException("dead");
            default -> {}
          }
        });
    List.of("declined", "failed", "kept").forEach(name -> console.plug(name, "x"));
    jar(OptionalLong.empty(), rule("new", "x").withScore(1));
    assertThat(changes()).containsExactly("/declined attach - new", "/failed attach - new");
    assertThat(console.run("driver:plan new.jar"))
        .contains("/kept: old 0.0.0 ranks higher by score");
  }

  @Test
  void multiDriverNodeGetsAChildAndItsOtherChildrenStay() throws Exception {
    console.publish("old", "old", new CharDevice() {});
    jar(OptionalLong.empty(), Rule.forDriver("new").where("bus", "root").withScore(200));
    assertThat(changes()).containsExactly("/new attach - new");
  }

  @Test
  void updateThatDropsARuleLeavesItsNodesEmpty() throws Exception {
    console.roster.add(rule("old", "x"), context -> {});
    console.plug("a", "x");
    jar(OptionalLong.of(1), rule("old", "y"));
    assertThat(changes()).containsExactly("/a detach old -");
    jar(OptionalLong.of(1), rule("old", "x"));
    assertThat(changes()).containsExactly("/a replace old old");
  }

  @Test
  void missingJarIsNamed() {
    assertThat(console.failure("driver:plan none.jar"))
        .endsWith("/none.jar: no such file or folder");
  }
}
