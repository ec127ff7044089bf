package dev.renga.console.internal;

import dev.renga.console.Arguments;
import dev.renga.console.Json;
import dev.renga.console.Output;
import dev.renga.console.Table;
import dev.renga.manager.Attempt;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.roster.AddOnInfo;
import dev.renga.roster.Candidate;
import dev.renga.roster.DriverInfo;
import dev.renga.roster.Provider;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.felix.service.command.Descriptor;

/** The {@code driver:} commands that need no file of their own. */
final class DriverCommands {
  private DriverCommands() {}

  /** Which nodes each driver of each bundle holds. */
  static final class Holdings {
    private record Holder(String driver, long bundleId) {}

    private final Map<Holder, List<String>> paths = new HashMap<>();

    Holdings(List<NodeInfo> nodes) {
      for (NodeInfo node : nodes) {
        for (Attempt attempt : node.attempts()) {
          Candidate candidate = attempt.candidate();
          boolean holds =
              attempt.outcome() == NodeState.ATTACHED && candidate.driver().equals(node.driver());
          if (holds) {
            Holder holder =
                new Holder(
                    node.driver().orElse(""),
                    candidate.provider().map(Provider::bundleId).orElse(-1L));
            paths.computeIfAbsent(holder, key -> new ArrayList<>()).add(node.path());
          }
        }
      }
    }

    List<String> of(DriverInfo driver) {
      return paths.getOrDefault(new Holder(driver.name(), driver.provider().bundleId()), List.of());
    }
  }

  static final class Listing extends RengaCommand {
    Listing(String name, Services services) {
      super(name, services);
    }

    @Descriptor("list the installed drivers, and what is wrong with jars, rules or configuration")
    public void list(
        @Descriptor(
                """
            [--json]
                  --json  print JSON: the drivers alone\
            """)
            Arguments arguments) {
      List<DriverInfo> drivers = services.roster().drivers();
      Holdings holdings = new Holdings(services.manager().nodes());
      Output out = arguments.out();
      if (arguments.wantsJson()) {
        out.json(drivers.stream().map(driver -> json(driver, holdings)));
        return;
      }
      Table table = new Table().row("DRIVER", "VERSION", "BUNDLE", "STATE", "NODES");
      Set<String> problems = new LinkedHashSet<>(services.roster().problems());
      for (DriverInfo driver : drivers) {
        List<String> nodes = holdings.of(driver);
        String held =
            switch (nodes.size()) {
              case 0 -> "-";
              case 1 -> nodes.get(0);
              default -> nodes.get(0) + " and " + (nodes.size() - 1) + " more";
            };
        table.row(
            driver.name(),
            driver.provider().version(),
            Long.toString(driver.provider().bundleId()),
            driver.bundleState(),
            driver.obstacle().map(obstacle -> "(" + obstacle + ")").orElse(held));
        for (String problem : driver.problems()) {
          if (problems.stream().noneMatch(known -> known.contains(problem))) {
            problems.add(driver.name() + ": " + problem);
          }
        }
      }
      table.print(out);
      out.section("Problems", List.copyOf(problems));
    }

    private Json json(DriverInfo driver, Holdings holdings) {
      Json json = Shapes.driver(driver, holdings.of(driver));
      Optional<AddOnInfo> info = services.roster().addOns().installed(driver.provider().bundleId());
      return info.map(found -> AddOnShapes.json(found, json)).orElse(json);
    }
  }

  static final class Disable extends RengaCommand {
    Disable(String name, Services services) {
      super(name, services);
    }

    @Descriptor("detach a driver and keep it off, also after a restart")
    public void disable(
        @Descriptor(
                """
            NAME
                  NAME  a driver's name, or any unambiguous end of it\
            """)
            Arguments arguments)
        throws IOException, InterruptedException {
      setEnabled(services, arguments, false);
    }
  }

  static final class Enable extends RengaCommand {
    Enable(String name, Services services) {
      super(name, services);
    }

    @Descriptor("let a disabled driver attach again")
    public void enable(
        @Descriptor(
                """
            NAME
                  NAME  a driver's name, or any unambiguous end of it\
            """)
            Arguments arguments)
        throws IOException, InterruptedException {
      setEnabled(services, arguments, true);
    }
  }

  private static void setEnabled(Services services, Arguments arguments, boolean enabled)
      throws IOException, InterruptedException {
    String name = arguments.text("NAME");
    try {
      // The roster goes first: it also knows names that are disabled and no longer installed.
      services.roster().setEnabled(name, enabled);
    } catch (IllegalArgumentException unknown) {
      name = services.driverNames().resolve(name);
      services.roster().setEnabled(name, enabled);
    }
    services.settle();
    arguments.out().note(name + (enabled ? " is enabled" : " is disabled"));
  }

  static final class Missing extends RengaCommand {
    private static final int NODES_SHOWN = 4;

    Missing(String name, Services services) {
      super(name, services);
    }

    @Descriptor("list the nodes that no driver fits, with a manifest clause for each kind")
    public void missing(
        @Descriptor(
                """
            [--json]
                  --json  print JSON, with every node\
            """)
            Arguments arguments) {
      Map<Wants.Need, List<String>> groups =
          new Wants(services.tree(), services.roster().drivers()).groups();
      Output out = arguments.out();
      if (arguments.wantsJson()) {
        out.json(groups.entrySet().stream().map(group -> json(group.getKey(), group.getValue())));
        return;
      }
      if (groups.isEmpty()) {
        out.line("No node lacks a driver.");
      }
      groups.forEach(
          (need, nodes) -> {
            out.line("Provide-Capability: " + need.clause());
            nodes.stream().limit(NODES_SHOWN).forEach(path -> out.line("  " + path));
            if (nodes.size() > NODES_SHOWN) {
              out.line("  and " + (nodes.size() - NODES_SHOWN) + " more");
            }
          });
    }

    private static Json json(Wants.Need need, List<String> nodes) {
      Json match = new Json();
      need.match().forEach((name, value) -> match.with(name, Shapes.value(value)));
      return new Json().with("match", match).with("clause", need.clause()).with("nodes", nodes);
    }
  }
}
