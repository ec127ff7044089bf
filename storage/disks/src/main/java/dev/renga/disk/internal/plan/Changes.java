package dev.renga.disk.internal.plan;

import dev.renga.disk.Change;
import dev.renga.disk.internal.table.Geometry;
import dev.renga.disk.internal.table.Layout;
import dev.renga.disk.internal.table.Reading;
import dev.renga.disk.internal.table.Sizes;
import dev.renga.disk.system.Extent;
import dev.renga.disk.system.PartitionTable;
import dev.renga.disk.system.Slot;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Puts the difference between two layouts into words. */
public final class Changes {
  private Changes() {}

  static List<Change> between(Layout before, Layout after, boolean blank) {
    List<Change> changes = new ArrayList<>();
    PartitionTable table = after.table().orElseThrow();
    boolean fresh = new Task.Rewrite(before, after, List.of()).isFresh();
    if (fresh) {
      changes.add(
          initialise(
              before, "the disk", before.id(), after.content(after.id()).orElseThrow(), blank));
    } else {
      List<String> damage = before.table().orElseThrow().damage();
      if (!damage.isEmpty() && table.damage().isEmpty()) {
        changes.add(new Change("repair the table: " + String.join(", ", damage), false));
      }
      if (!name(before).equals(name(after))) {
        changes.add(new Change("name the disk '" + name(after) + "'", false));
      }
    }
    for (Slot old : before.slots()) {
      Optional<Slot> now = after.slot(old.id());
      if (now.isPresent()) {
        compare(before, old, now.get(), changes);
      } else {
        changes.add(new Change("delete " + describe(before, old), true));
      }
    }
    for (Slot slot : after.slots()) {
      if (before.slot(slot.id()).isEmpty()) {
        changes.add(
            new Change(
                "create " + describe(after, slot) + " at " + Sizes.format(slot.extent().offset()),
                false));
      }
    }
    return changes;
  }

  /** The line for giving the disk or a partition new content. */
  public static Change initialise(
      Layout before, String what, long id, Reading content, boolean blank) {
    String name = content.content().name();
    String lost = before.content(id).map(Changes::describe).orElse("what it holds");
    return new Change(
        "initialise "
            + what
            + " as "
            + content.system().name()
            + (name.isEmpty() ? "" : " '" + name + "'")
            + (blank ? "" : ", in place of " + lost),
        !blank);
  }

  private static void compare(Layout before, Slot old, Slot now, List<Change> changes) {
    String it = "partition " + old.number();
    Extent from = old.extent();
    Extent to = now.extent();
    if (to.size() != from.size()) {
      boolean shrinks = to.size() < from.size();
      changes.add(
          new Change(
              (shrinks ? "shrink " : "grow ") + it + fromTo(from.size(), to.size()),
              shrinks && !old.container()));
    }
    if (to.offset() != from.offset()) {
      String move = it + fromTo(from.offset(), to.offset());
      changes.add(
          new Change(
              old.container()
                  ? "move only the bounds of " + move + ", and not the partitions within it"
                  : "move " + move,
              false));
    }
    if (!now.name().equals(old.name())) {
      changes.add(new Change("name " + it + " '" + now.name() + "'", false));
    }
    if (!now.type().equals(old.type())) {
      changes.add(
          new Change(
              "set the type of " + it + " to " + Rules.system(before).typeName(now.type()), false));
    }
    if (now.number() != old.number()) {
      changes.add(new Change("renumber " + it + " as " + now.number(), false));
    }
  }

  private static String fromTo(long from, long to) {
    return Math.abs(to - from) < Geometry.ALIGNMENT || Sizes.format(from).equals(Sizes.format(to))
        ? " from " + from + " B to " + to + " B"
        : " from " + Sizes.format(from) + " to " + Sizes.format(to);
  }

  private static String describe(Layout layout, Slot slot) {
    return "partition "
        + slot.number()
        + (slot.name().isEmpty() ? "" : " '" + slot.name() + "'")
        + " ("
        + Sizes.format(slot.extent().size())
        + ", "
        + Rules.system(layout).typeName(slot.type())
        + layout.content(slot.id()).map(content -> ", " + describe(content)).orElse("")
        + ")";
  }

  private static String describe(Reading reading) {
    String name = reading.content().name();
    return reading.system().name() + (name.isEmpty() ? "" : " '" + name + "'");
  }

  /** The name of a disk that has a table. */
  static String name(Layout layout) {
    return layout.content(layout.id()).map(reading -> reading.content().name()).orElse("");
  }
}
