package dev.renga.console.internal;

import dev.renga.console.Json;
import dev.renga.devfs.DevfsEntry;
import dev.renga.manager.NodeEvent;
import dev.renga.manager.NodeInfo;
import dev.renga.node.Attributes;
import dev.renga.node.InterruptSpec;
import dev.renga.node.MemoryWindow;
import dev.renga.node.Value;
import dev.renga.roster.DriverInfo;
import dev.renga.roster.Rule;
import java.math.BigInteger;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;

/** The JSON of the API's snapshots. Scripts rely on it: keys may be added, and never changed. */
final class Shapes {
  private Shapes() {}

  static Json node(NodeInfo node) {
    return new Json()
        .with("path", node.path())
        .with("parent", node.parent())
        .with("attributes", attributes(node.attributes()))
        .with("state", node.state())
        .with("driver", node.driver())
        .with("reason", node.reason())
        .with("candidates", Words.candidates(node))
        .with("devfs", node.devfs())
        .with("memory", node.memory().stream().map(Shapes::window))
        .with("interrupts", node.interrupts().stream().map(Shapes::interrupt))
        .with("mode", Words.of(node.mode()))
        .with("owner", node.owner())
        .with("suppliers", node.suppliers())
        .with("busInterfaces", node.busInterfaces())
        .with("driverInterfaces", node.driverInterfaces());
  }

  private static Json attributes(Attributes attributes) {
    Json json = new Json();
    for (String name : attributes.names()) {
      List<Object> values = attributes.values(name).stream().map(Shapes::value).toList();
      json.with(name, attributes.isList(name) ? values : values.get(0));
    }
    return json;
  }

  static Object value(Value value) {
    return value instanceof Value.Unsigned integer ? unsigned(integer.bits()) : value.toString();
  }

  private static BigInteger unsigned(long bits) {
    return new BigInteger(Long.toUnsignedString(bits));
  }

  // A name is left out where there is none, so that the plain case has just the two keys.
  private static Json named(Json json, String name) {
    return name.isEmpty() ? json : json.with("name", name);
  }

  private static Json window(MemoryWindow window) {
    return named(
        new Json()
            .with("address", Words.hex(window.address()))
            .with("size", Words.hex(window.size())),
        window.name());
  }

  private static Json interrupt(InterruptSpec interrupt) {
    return named(
        new Json()
            .with("controller", interrupt.controller())
            .with("cells", interrupt.cells().stream().map(Shapes::unsigned)),
        interrupt.name());
  }

  static Json rule(Rule rule) {
    Json match = new Json();
    rule.conditions()
        .forEach(each -> match.with(each.name(), each.anyOf().stream().map(Shapes::value)));
    Json options = new Json();
    new TreeMap<>(rule.options()).forEach(options::with);
    return new Json()
        .with("driver", rule.driver())
        .with("match", match)
        .with("filter", rule.filter())
        .with("score", rule.score())
        .with("options", options);
  }

  static Json driver(DriverInfo driver, List<String> nodes) {
    return new Json()
        .with("name", driver.name())
        .with("bundleId", driver.provider().bundleId())
        .with("version", driver.provider().version())
        .with("bundleState", driver.bundleState())
        .with("enabled", driver.isEnabled())
        .with("nodes", nodes)
        .with("symbolicName", driver.symbolicName())
        .with("location", driver.location())
        .with("obstacle", driver.obstacle())
        .with("rules", driver.rules().stream().map(Shapes::rule))
        .with("problems", driver.problems());
  }

  static Json event(NodeEvent event) {
    return new Json()
        .with("sequence", event.sequence())
        .with("time", event.time())
        .with("kind", Words.of(event.kind()))
        .with("path", event.path())
        .with("driver", nullIfEmpty(event.driver()))
        .with("reason", nullIfEmpty(event.reason()));
  }

  static Json device(DevfsEntry entry) {
    return new Json()
        .with("path", entry.path())
        .with("kind", Words.of(entry.kind()))
        .with("size", entry.size().stream().boxed().findFirst())
        .with("driver", entry.publisher())
        .with("node", entry.node())
        .with("openHandles", entry.openHandles());
  }

  static Optional<String> nullIfEmpty(String text) {
    return text.isEmpty() ? Optional.empty() : Optional.of(text);
  }
}
