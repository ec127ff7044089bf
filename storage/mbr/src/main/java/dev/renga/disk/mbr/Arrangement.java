package dev.renga.disk.mbr;

import dev.renga.disk.EditException;
import dev.renga.disk.system.Extent;
import dev.renga.disk.system.PartitionTable;
import dev.renga.disk.system.Slot;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Checks an edited table against what an MBR can hold, and numbers its partitions. */
final class Arrangement {
  private final PartitionTable edited;
  private final Map<Long, Slot> before = new HashMap<>();
  private final List<Slot> slots = new ArrayList<>();
  private int nextLogical = Chain.FIRST_LOGICAL;

  private Arrangement(PartitionTable before, PartitionTable edited) {
    this.edited = edited;
    before.slots().forEach(slot -> this.before.put(slot.id(), slot));
  }

  static PartitionTable of(PartitionTable before, PartitionTable edited) throws EditException {
    Arrangement arrangement = new Arrangement(before, edited);
    // A new logical partition goes to the end of the chain.
    for (boolean fresh : new boolean[] {false, true}) {
      for (Slot slot : edited.slots()) {
        if (fresh == (slot.number() == 0)) {
          arrangement.add(slot);
        }
      }
    }
    PartitionTable table = edited.withSlots(arrangement.slots);
    Optional<Slot> extended = arrangement.extended();
    if (extended.isPresent()) {
      // A partition that is out of place is the caller's to report, in better words.
      List<Slot> logicals = Mbr.logicals(table);
      if (logicals.stream().allMatch(slot -> fits(slot, extended.get(), logicals))) {
        Chain.place(extended.get(), logicals, table.blockSize(), Set.of(), List.of());
      }
    }
    return table;
  }

  private static boolean fits(Slot slot, Slot extended, List<Slot> logicals) {
    return extended.extent().contains(slot.extent())
        && logicals.stream()
            .noneMatch(other -> !other.equals(slot) && other.extent().overlaps(slot.extent()));
  }

  private Optional<Slot> extended() {
    return slots.stream().filter(Slot::container).findFirst();
  }

  private void add(Slot slot) throws EditException {
    if (!slot.name().isEmpty()) {
      throw new EditException("an MBR partition has no name; GPT has them");
    }
    Slot old = before.get(slot.id());
    int type =
        old != null && old.type().equals(slot.type())
            ? Integer.parseInt(slot.type(), 16)
            : Types.parse(slot.type());
    boolean container = Entry.isExtended(type);
    if (old != null && old.container() != container) {
      throw new EditException(
          "a partition cannot become or cease to be extended; delete it and create another");
    }
    int parent = slot.parent();
    if (slot.number() == 0) {
      Extent start = new Extent(slot.extent().offset(), 1);
      parent = extended().filter(one -> one.extent().contains(start)).map(Slot::number).orElse(0);
    }
    if (container && (parent != 0 || extended().isPresent())) {
      throw new EditException("an MBR has at most one extended partition");
    }
    int number = parent != 0 ? nextLogical++ : slot.number() != 0 ? slot.number() : freePrimary();
    if (number > Chain.LAST_LOGICAL) {
      throw new EditException("logical partitions are numbered up to " + Chain.LAST_LOGICAL);
    }
    if (slot.extent().end() / edited.blockSize() > Mbr.MAX_BLOCKS) {
      throw new EditException("an MBR reaches only the first 2^32 blocks; use GPT");
    }
    slots.add(
        new Slot(
            slot.id(),
            number,
            parent,
            container,
            slot.extent(),
            "",
            Types.text(type),
            Mbr.uuid(edited.uuid(), number),
            slot.attributes()));
  }

  private int freePrimary() throws EditException {
    for (int number = 1; number < Chain.FIRST_LOGICAL; number++) {
      if (edited.withSlots(slots).slot(number).isEmpty()) {
        return number;
      }
    }
    throw new EditException(
        "all four primary partitions are in use; more have to lie within an extended one");
  }
}
