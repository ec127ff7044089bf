package dev.renga.console.internal;

import dev.renga.console.Arguments;
import dev.renga.console.Json;
import dev.renga.console.Output;
import dev.renga.console.Table;
import dev.renga.console.Text;
import dev.renga.manager.Attempt;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Candidate;
import dev.renga.roster.NearMiss;
import dev.renga.roster.Provider;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.felix.service.command.Descriptor;

/** {@code dev:why}: tells a node's {@link Story}. */
final class DevWhy extends RengaCommand {
  private static final int NEAR_MISSES_SHOWN = 5;

  DevWhy(String name, Services services) {
    super(name, services);
  }

  @Descriptor("explain why a node has the driver that it has, or none")
  public void why(
      @Descriptor(
              """
          NODE [--json]
                NODE    a node's path, or any unambiguous end of it
                --json  print JSON, with every near miss\
          """)
          Arguments arguments) {
    Tree tree = services.tree();
    Story story = Story.of(tree.resolve(arguments.text("NODE")), tree, services.roster());
    if (arguments.wantsJson()) {
      arguments.out().json(json(story));
      return;
    }
    Output out = arguments.out();
    out.line(story.node().path());
    out.wrapped("  ", "", headline(story.node()));
    printSuppliers(story, out);
    printCandidates(story, out);
    printNearMisses(story.nearMisses(), out);
    out.section("Problems in the roster, which may hide a driver", story.problems());
  }

  private static String headline(NodeInfo node) {
    return switch (node.mode()) {
      case MULTI_DRIVER -> "takes every matching driver, each on a child of its own";
      case DESCRIBED -> Words.status(node) + "; with no hardware behind it, no candidate is tried";
      case DISABLED, BROKEN -> Words.status(node) + "; its bus says so, and no candidate is tried";
      default -> Words.status(node);
    };
  }

  private static void printSuppliers(Story story, Output out) {
    out.section("Uses", story.node().suppliers());
    for (Story.Supplier supplier : story.awaited()) {
      boolean direct = supplier.waiter().equals(story.node().path());
      out.section(
          (direct ? "Waits for " : supplier.waiter() + " in turn waits for ") + supplier.path(),
          List.of(supplier.node().map(DevWhy::absence).orElse("there is no such node")));
    }
    out.section(
        "Nodes that lack their driver, and may be the supplier",
        story.suspects().stream().map(node -> node.path() + "  " + Words.status(node)).toList());
  }

  /** Why a supplier does not supply. */
  private static String absence(NodeInfo supplier) {
    return switch (supplier.state()) {
      case UNMATCHED -> "unmatched: no installed driver fits it";
      case ATTACHED ->
          Words.status(supplier)
              + ", which offers "
              + (supplier.driverInterfaces().isEmpty()
                  ? "no interface"
                  : String.join(", ", supplier.driverInterfaces()));
      default -> Words.status(supplier);
    };
  }

  private static void printCandidates(Story story, Output out) {
    out.line("");
    out.line(story.candidates().isEmpty() ? "No rule matches it." : "Candidates, best first");
    for (Story.Entry entry : story.candidates()) {
      Candidate candidate = entry.candidate();
      out.wrapped(
          "  " + entry.rank() + ". ", "", Words.driver(candidate) + ": " + verdict(story, entry));
      new Table()
          .row("     rule", candidate.rule().toString())
          .row("     from", candidate.origin())
          .field("     rank", entry.rankedBy().stream().toList())
          .field("     note", entry.problems())
          .print(out);
    }
  }

  private static String verdict(Story story, Story.Entry entry) {
    Candidate candidate = entry.candidate();
    if (!candidate.isUsable()) {
      return "cannot be used: " + candidate.obstacle().orElseThrow();
    } else if (entry.attempt().isPresent()) {
      return answer(entry.attempt().get());
    } else if (candidate.driver().isEmpty()) {
      return "keeps every candidate below it off the node";
    }
    boolean keptOff =
        story.candidates().subList(0, entry.rank() - 1).stream()
            .anyMatch(
                above -> above.candidate().isUsable() && above.candidate().driver().isEmpty());
    if (keptOff) {
      return "kept off by a rule above";
    }
    return story.node().mode() == NodeSpec.Mode.MULTI_DRIVER ? "has a child" : "not tried";
  }

  private static String answer(Attempt attempt) {
    List<String> remarks = new ArrayList<>();
    if (attempt.failures() > 0) {
      remarks.add(Text.count(attempt.failures(), "failure"));
    }
    if (attempt.outcome() == NodeState.FAILED) {
      remarks.add(attempt.retryPending() ? "retry pending" : "dev:restart tries again");
    }
    return Words.state(attempt.outcome(), attempt.reason())
        + (remarks.isEmpty() ? "" : " (" + String.join("; ", remarks) + ")");
  }

  private static void printNearMisses(List<NearMiss> misses, Output out) {
    List<String> lines = new ArrayList<>();
    for (NearMiss miss : misses.subList(0, Math.min(misses.size(), NEAR_MISSES_SHOWN))) {
      String wants =
          miss.rule().driver().orElse("a rule with no driver")
              + " ("
              + miss.origin()
              + ") wants "
              + miss.attribute()
              + " "
              + miss.wanted();
      lines.add(
          wants
              + "; the node has "
              + (miss.found().isEmpty() ? "no such attribute" : miss.found()));
    }
    if (misses.size() > lines.size()) {
      lines.add("and " + (misses.size() - lines.size()) + " more, which --json shows");
    }
    out.section("Near misses", lines);
  }

  private static Json json(Story story) {
    return new Json()
        .with("node", Shapes.node(story.node()))
        .with("candidates", story.candidates().stream().map(DevWhy::json))
        .with("nearMisses", story.nearMisses().stream().map(DevWhy::json))
        .with("awaited", story.awaited().stream().map(DevWhy::json))
        .with("suspects", story.suspects().stream().map(NodeInfo::path))
        .with("problems", story.problems());
  }

  private static Json json(Story.Entry entry) {
    Candidate candidate = entry.candidate();
    Optional<Attempt> attempt = entry.attempt();
    return new Json()
        .with("rank", entry.rank())
        .with("driver", candidate.driver())
        .with("bundleId", candidate.provider().map(Provider::bundleId))
        .with("version", candidate.provider().map(Provider::version))
        .with("origin", candidate.origin())
        .with("rule", Shapes.rule(candidate.rule()))
        .with(
            "position", Optional.of(candidate.position()).filter(at -> at != Candidate.NO_POSITION))
        .with("rankedBy", entry.rankedBy())
        .with("obstacle", candidate.obstacle())
        .with("outcome", attempt.map(Attempt::outcome))
        .with("reason", attempt.map(Attempt::reason).flatMap(Shapes::nullIfEmpty))
        .with("failures", attempt.map(Attempt::failures).orElse(0))
        .with("retryPending", attempt.map(Attempt::retryPending).orElse(false))
        .with("problems", entry.problems());
  }

  private static Json json(NearMiss miss) {
    return new Json()
        .with("driver", miss.rule().driver())
        .with("origin", miss.origin())
        .with("rule", Shapes.rule(miss.rule()))
        .with("attribute", miss.attribute())
        .with("wanted", miss.wanted())
        .with("found", Shapes.nullIfEmpty(miss.found()));
  }

  private static Json json(Story.Supplier supplier) {
    return new Json()
        .with("path", supplier.path())
        .with("waiter", supplier.waiter())
        .with("state", supplier.node().map(NodeInfo::state))
        .with("reason", supplier.node().flatMap(NodeInfo::reason));
  }
}
