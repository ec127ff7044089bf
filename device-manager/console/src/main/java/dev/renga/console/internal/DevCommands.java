package dev.renga.console.internal;

import static java.util.stream.Collectors.joining;

import dev.renga.console.Arguments;
import dev.renga.console.Names;
import dev.renga.console.Table;
import dev.renga.manager.NodeEvent;
import dev.renga.manager.NodeInfo;
import dev.renga.node.Attributes;
import dev.renga.node.InterruptSpec;
import dev.renga.node.MemoryWindow;
import dev.renga.node.Value;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.apache.felix.service.command.Descriptor;

/** The {@code dev:} commands that need no file of their own. */
final class DevCommands {
  private DevCommands() {}

  static final class Listing extends RengaCommand {
    Listing(String name, Services services) {
      super(name, services);
    }

    @Descriptor("list the nodes, one on a line")
    public void list(
        @Descriptor(
                """
            [NODE] [--json]
                  NODE    list only this node and those beneath it
                  --json  print JSON\
            """)
            Arguments arguments) {
      Tree tree = services.tree();
      List<NodeInfo> nodes = tree.subtree(tree.top(arguments.find("NODE")));
      if (arguments.wantsJson()) {
        arguments.out().json(nodes.stream().map(Shapes::node));
        return;
      }
      Table table = new Table().row("NODE", "STATE", "DRIVER", "DEVFS OR REASON");
      for (NodeInfo node : nodes) {
        List<String> remarks = new ArrayList<>(node.devfs());
        node.reason().ifPresent(remarks::add);
        table.row(
            node.path(),
            node.state().toString(),
            node.driver().orElse("-"),
            String.join("  ", remarks));
      }
      table.print(arguments.out());
    }
  }

  static final class Info extends RengaCommand {
    Info(String name, Services services) {
      super(name, services);
    }

    @Descriptor("show a node's state, attributes and resources")
    public void info(
        @Descriptor(
                """
            NODE [--json]
                  NODE    a node's path, or any unambiguous end of it
                  --json  print JSON\
            """)
            Arguments arguments) {
      NodeInfo node = services.node(arguments.text("NODE"));
      if (arguments.wantsJson()) {
        arguments.out().json(Shapes.node(node));
        return;
      }
      new Table()
          .row("node", node.path())
          .row("state", node.state().toString())
          .field("driver", node.driver().stream().toList())
          .field("reason", node.reason().stream().toList())
          .field("candidates", Words.candidates(node))
          .field("devfs", node.devfs())
          .field("attributes", attributes(node.attributes()))
          .field("memory", node.memory().stream().map(Info::window).toList())
          .field("interrupts", node.interrupts().stream().map(Info::interrupt).toList())
          .field("suppliers", node.suppliers())
          .field("owner", node.owner().stream().toList())
          .field("bus offers", node.busInterfaces())
          .field("driver offers", node.driverInterfaces())
          .print(arguments.out());
    }

    private static List<String> attributes(Attributes attributes) {
      return attributes.names().stream()
          .filter(name -> !name.equals(Attributes.PATH))
          .map(
              name ->
                  attributes.values(name).stream()
                      .map(
                          value ->
                              value instanceof Value.Text ? "\"" + value + '"' : Words.value(value))
                      .collect(joining(", ", name + " = ", "")))
          .toList();
    }

    private static String window(MemoryWindow window) {
      return named(
          Words.hex(window.address()) + " size " + Words.hex(window.size()), window.name());
    }

    private static String interrupt(InterruptSpec interrupt) {
      String cells = interrupt.cells().stream().map(Long::toUnsignedString).collect(joining(" "));
      return named("<" + cells + "> at " + interrupt.controllerNode(), interrupt.name());
    }

    private static String named(String resource, String name) {
      return name.isEmpty() ? resource : resource + " (" + name + ")";
    }
  }

  static final class Settle extends RengaCommand {
    Settle(String name, Services services) {
      super(name, services);
    }

    @Descriptor("wait until no attach, detach, retry or rollback is pending")
    public void settle(
        @Descriptor(
                """
            [SECONDS]
                  SECONDS            fail after this long; 60 by default
                  --timeout SECONDS  the same\
            """)
            Arguments arguments)
        throws InterruptedException {
      services.settle(
          arguments.seconds(arguments.oneOf("SECONDS", "--timeout")).orElse(Services.SETTLE_TIME));
    }
  }

  static final class Events extends RengaCommand {
    private static final DateTimeFormatter TIME =
        DateTimeFormatter.ofPattern("HH:mm:ss.SSS", Locale.ROOT).withZone(ZoneId.systemDefault());

    Events(String name, Services services) {
      super(name, services);
    }

    @Descriptor("show what happened to nodes, oldest first")
    public void events(
        @Descriptor(
                """
            [NODE] [--last N] [--json]
                  NODE      show only this node, which may be gone by now
                  --last N  show only the last N; 1,000 are kept
                  --json    print JSON\
            """)
            Arguments arguments) {
      long last = arguments.size("--last").orElse(Long.MAX_VALUE);
      List<NodeEvent> events = services.manager().events();
      if (arguments.has("NODE")) {
        Set<String> paths = new LinkedHashSet<>(services.tree().paths().all());
        events.forEach(event -> paths.add(event.path()));
        String path = new Names("node", "dev:tree", paths).resolve(arguments.text("NODE"));
        events = events.stream().filter(event -> event.path().equals(path)).toList();
      }
      events = events.subList((int) Math.max(0, events.size() - last), events.size());
      if (arguments.wantsJson()) {
        arguments.out().json(events.stream().map(Shapes::event));
        return;
      }
      Table table = new Table().row("TIME", "EVENT", "NODE", "DRIVER AND REASON");
      for (NodeEvent event : events) {
        String colon = event.driver().isEmpty() || event.reason().isEmpty() ? "" : ": ";
        table.row(
            TIME.format(event.time()),
            Words.of(event.kind()),
            event.path(),
            event.driver() + colon + event.reason());
      }
      table.print(arguments.out());
    }
  }

  static final class Restart extends RengaCommand {
    Restart(String name, Services services) {
      super(name, services);
    }

    @Descriptor("forget what a node's candidates answered, and attach it afresh")
    public void restart(
        @Descriptor(
                """
            NODE
                  NODE  a node's path, or any unambiguous end of it\
            """)
            Arguments arguments)
        throws InterruptedException {
      String path = services.node(arguments.text("NODE")).path();
      services.manager().restart(path);
      services.settle();
      arguments
          .out()
          .note(path + ": " + services.manager().node(path).map(Words::status).orElse("gone"));
    }
  }
}
