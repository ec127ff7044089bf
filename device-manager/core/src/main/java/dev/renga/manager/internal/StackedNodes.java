package dev.renga.manager.internal;

import dev.renga.devfs.BlockNodes;
import dev.renga.node.Attributes;
import dev.renga.node.NodeSpec;
import dev.renga.node.Value;
import dev.renga.roster.Candidate;
import dev.renga.roster.Condition;
import dev.renga.roster.Rule;
import dev.renga.spi.Publisher;
import java.util.Collection;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/** Keeps the nodes that {@link BlockNodes} promises. */
final class StackedNodes implements Publisher.DiskWatcher {
  private final Engine engine;

  /** From devfs, on any thread. The loop takes it in before it decides that all has settled. */
  private final Queue<Change> news = new ConcurrentLinkedQueue<>();

  private final Map<String, Shown> byPath = new TreeMap<>();

  private record Change(String path, @Nullable Shown now) {}

  private static final class Shown {
    final Attributes attributes;
    final String parent;
    @Nullable Node node;

    Shown(Attributes attributes, String parent) {
      this.attributes = attributes;
      this.parent = parent;
    }
  }

  StackedNodes(Engine engine) {
    this.engine = engine;
  }

  @Override
  public void shown(String path, String publisher, String node) {
    Attributes attributes =
        Attributes.ofBus(BlockNodes.BUS)
            .with(BlockNodes.DEVICE, path)
            .with(BlockNodes.PUBLISHER, publisher);
    report(new Change(path, new Shown(attributes, node)));
  }

  @Override
  public void ended(String path) {
    report(new Change(path, null));
  }

  private void report(Change change) {
    news.add(change);
    engine.loop.post(this::catchUp);
  }

  /** Takes in what devfs has reported, and says whether there was anything. */
  boolean catchUp() {
    boolean any = false;
    for (Change change = news.poll(); change != null; change = news.poll()) {
      any = true;
      Shown before = byPath.remove(change.path);
      // A detaching publisher has taken its node along, and leaves the handles to a successor.
      if (before != null && before.node != null && !before.node.removed) {
        engine.topology.remove(before.node, true, () -> {});
      }
      if (change.now != null) {
        byPath.put(change.path, change.now);
        match(change.path, change.now);
      }
      engine.settler.disturb();
    }
    return any;
  }

  void rulesChanged(Collection<Rule> rules) {
    if (!byPath.isEmpty() && rules.stream().anyMatch(StackedNodes::asksForBlockBus)) {
      catchUp();
      byPath.forEach(this::match);
    }
  }

  private void match(String path, Shown shown) {
    Node parent = shown.parent.isEmpty() ? engine.tree.root() : engine.tree.find(shown.parent);
    if (parent == null || engine.power.isOff()) {
      return;
    }
    Attachment owner = parent.attachment;
    if (!shown.parent.isEmpty() && (owner == null || owner.isLeaving() || !owner.committed)) {
      return;
    }
    Node node = shown.node;
    String name = node != null ? node.name : freeName(parent, path, owner == null);
    boolean wanted = false;
    Attributes attributes =
        shown.attributes.with(Attributes.PATH, Node.childPath(parent.path, name));
    for (Candidate candidate : engine.source.candidates(attributes)) {
      wanted |= asksForBlockBus(candidate.rule());
    }
    if (wanted && node == null) {
      NodeSpec spec = NodeSpec.builder(name, shown.attributes).build();
      shown.node = engine.topology.add(parent, spec, owner);
    } else if (!wanted && node != null && !node.removed) {
      shown.node = null;
      engine.detacher.detach(engine.topology.takeOut(node), "no rule matches it any more");
    }
  }

  /** The last part of the device's path where that tells it apart, and else all of it. */
  private static String freeName(Node parent, String path, boolean whole) {
    String name = path.substring(path.lastIndexOf('/') + 1);
    if (whole || parent.children.containsKey(name)) {
      name = path.substring("/dev/".length()).replace('/', ':');
    }
    String free = name;
    for (int n = 2; parent.children.containsKey(free); n++) {
      free = name + "~" + n;
    }
    return free;
  }

  private static boolean asksForBlockBus(Rule rule) {
    for (Condition condition : rule.conditions()) {
      if (condition.name().equals(Attributes.BUS)
          && condition.anyOf().contains(new Value.Text(BlockNodes.BUS))) {
        return true;
      }
    }
    return false;
  }
}
