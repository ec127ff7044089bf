package dev.renga.manager.internal;

import static java.util.Objects.requireNonNull;

import dev.renga.manager.NodeEvent;
import dev.renga.manager.NodeState;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/** The one path by which attachments end, with all that rests on them, in order. */
final class Detacher {
  private final Engine engine;
  private final Precedence precedence = new Precedence();

  /** A path holds one at most, since a new node at that path waits for it. */
  private final NavigableMap<String, Attachment> leavingByPath = new TreeMap<>();

  Detacher(Engine engine) {
    this.engine = engine;
  }

  boolean isLeaving(String path) {
    return leavingByPath.containsKey(path);
  }

  Collection<Attachment> leaving() {
    return List.copyOf(leavingByPath.values());
  }

  /** Those leaving this very node and its descendants, and not others that had their paths. */
  List<Attachment> leavingBeneath(Node top) {
    List<Attachment> found = new ArrayList<>();
    // '0' is the character after '/'.
    Collection<Attachment> below = leavingByPath.subMap(top.path + "/", top.path + "0").values();
    Stream.concat(Stream.ofNullable(leavingByPath.get(top.path)), below.stream())
        .forEach(
            attachment -> {
              Node above = attachment.node;
              while (above.depth > top.depth) {
                above = requireNonNull(above.parent);
              }
              if (above.equals(top)) {
                found.add(attachment);
              }
            });
    return found;
  }

  static void whenAllGone(Collection<Attachment> leaving, Runnable then) {
    AtomicInteger left = new AtomicInteger(leaving.size());
    if (leaving.isEmpty()) {
      then.run();
    }
    for (Attachment attachment : leaving) {
      attachment.whenGone.add(
          () -> {
            if (left.decrementAndGet() == 0) {
              then.run();
            }
          });
    }
  }

  /** Detaches drivers whose devices work: I/O drains, and handles wait for a successor. */
  void detach(Collection<Attachment> attachments, String reason) {
    mark(attachments, reason).forEach(this::proceed);
  }

  /** Detaches drivers that cannot finish their I/O, which fails at once, from the top down. */
  void abort(Collection<Attachment> attachments, String reason) {
    List<Attachment> marked = mark(attachments, reason);
    Set<Attachment> all = new LinkedHashSet<>(attachments);
    Deque<Attachment> open = new ArrayDeque<>(all);
    while (!open.isEmpty()) {
      open.remove().neededBy.stream().filter(all::add).forEach(open::add);
    }
    List<Attachment> topDown = Precedence.downward(List.copyOf(all));
    Collections.reverse(topDown);
    List<Runnable> aborts =
        topDown.stream().flatMap(a -> a.holdings.abort(reason).stream()).toList();
    if (!aborts.isEmpty()) {
      engine.workers.execute(() -> aborts.forEach(Runnable::run));
    }
    marked.forEach(this::proceed);
  }

  /** Starts the teardown of a leaving attachment, if nothing holds it up. */
  void proceed(Attachment attachment) {
    String reason = attachment.leavingBecause;
    if (reason == null
        || attachment.inCall
        || attachment.tearingDown
        || !precedence.isFree(attachment)) {
      return;
    }
    attachment.tearingDown = true;
    engine.jobs.submit(
        () -> {
          try {
            attachment.holdings.tearDown(reason, attachment.lease);
          } finally {
            engine.jobs.finish(() -> gone(attachment, reason));
          }
        });
  }

  /** Marks the attachments and all that rests on them as leaving, and returns the newly marked. */
  private List<Attachment> mark(Collection<Attachment> attachments, String reason) {
    List<Attachment> marked = new ArrayList<>();
    Deque<Attachment> open = new ArrayDeque<>(attachments);
    while (!open.isEmpty()) {
      Attachment attachment = open.remove();
      if (attachment.isLeaving()) {
        continue;
      }
      attachment.leavingBecause = reason;
      marked.add(attachment);
      leavingByPath.put(attachment.node.path, attachment);
      engine.suppliers.remove(attachment);
      if (attachment.trial.outcome == NodeState.ATTACHED) {
        attachment.trial.record(null, "", List.of());
      }
      open.addAll(attachment.neededBy);
      for (Node child : List.copyOf(attachment.ownNodes)) {
        if (!child.removed) {
          open.addAll(engine.topology.takeOut(child));
        }
      }
    }
    precedence.add(marked);
    return marked;
  }

  private void gone(Attachment attachment, String reason) {
    Node node = attachment.node;
    node.attachment = null;
    leavingByPath.remove(node.path);
    engine.attacher.forget(attachment);
    attachment.needs.forEach(supplier -> supplier.neededBy.remove(attachment));
    attachment.needs.clear();
    if (attachment.committed) {
      engine.events.emit(NodeEvent.Kind.DETACHED, node.path, attachment.driver, reason);
      engine.settler.retired(node.path);
    }
    Node present = engine.tree.find(node.path);
    if (present != null) {
      engine.reconciler.revisit(present);
    }
    precedence.remove(attachment).forEach(this::proceed);
    attachment.whenGone.forEach(Runnable::run);
  }
}
