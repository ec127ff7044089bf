package dev.renga.manager.internal;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The order in which attachments go down: consumers before suppliers, and children before parents.
 * Where a parent consumes its own descendant the two disagree, and the supplier goes last.
 */
final class Precedence {
  private final Map<Attachment, Edges> members = new HashMap<>();

  private static final class Edges {
    /** Those that wait for this one. */
    final Set<Attachment> holdsUp = new LinkedHashSet<>(2);

    int waitsFor;
  }

  /** The attachments in an order in which they may go down one by one. */
  static List<Attachment> downward(List<Attachment> attachments) {
    Precedence precedence = new Precedence();
    precedence.add(attachments);
    List<Attachment> order =
        new ArrayList<>(attachments.stream().filter(precedence::isFree).toList());
    Collections.reverse(order);
    for (int i = 0; i < order.size(); i++) {
      order.addAll(precedence.remove(order.get(i)));
    }
    return order;
  }

  void add(List<Attachment> attachments) {
    attachments.forEach(attachment -> members.put(attachment, new Edges()));
    for (Attachment attachment : attachments) {
      attachment.neededBy.stream()
          .filter(members::containsKey)
          .forEach(consumer -> order(consumer, attachment));
    }
    for (Attachment attachment : attachments) {
      for (Node above = attachment.node.parent; above != null; above = above.parent) {
        Attachment parent = above.attachment;
        if (parent != null
            && members.containsKey(parent)
            && !attachment.needs.contains(parent)
            && !precedes(parent, attachment)) {
          order(attachment, parent);
        }
      }
    }
  }

  /** Whether all that must go before it have gone. */
  boolean isFree(Attachment attachment) {
    return edges(attachment).waitsFor == 0;
  }

  /** Notes that it has gone, and returns those that waited for it alone. */
  List<Attachment> remove(Attachment attachment) {
    List<Attachment> freed = new ArrayList<>();
    for (Attachment later : requireNonNull(members.remove(attachment)).holdsUp) {
      Edges edges = members.get(later);
      if (edges != null && --edges.waitsFor == 0) {
        freed.add(later);
      }
    }
    return freed;
  }

  private void order(Attachment first, Attachment then) {
    if (edges(first).holdsUp.add(then)) {
      edges(then).waitsFor++;
    }
  }

  private boolean precedes(Attachment first, Attachment then) {
    Set<Attachment> seen = new HashSet<>(Set.of(first));
    Deque<Attachment> open = new ArrayDeque<>(seen);
    while (!open.isEmpty() && !seen.contains(then)) {
      edges(open.pop()).holdsUp.stream()
          .filter(members::containsKey)
          .filter(seen::add)
          .forEach(open::push);
    }
    return seen.contains(then);
  }

  private Edges edges(Attachment attachment) {
    return requireNonNull(members.get(attachment));
  }
}
