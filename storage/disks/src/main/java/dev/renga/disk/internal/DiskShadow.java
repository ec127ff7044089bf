package dev.renga.disk.internal;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.Change;
import dev.renga.disk.EditException;
import dev.renga.disk.Job;
import dev.renga.disk.Operation;
import dev.renga.disk.Partition;
import dev.renga.disk.Shadow;
import dev.renga.disk.internal.plan.Changes;
import dev.renga.disk.internal.plan.Compilation;
import dev.renga.disk.internal.plan.Placement;
import dev.renga.disk.internal.plan.Plan;
import dev.renga.disk.internal.plan.Planner;
import dev.renga.disk.internal.plan.Rules;
import dev.renga.disk.internal.plan.Task;
import dev.renga.disk.internal.table.Layout;
import dev.renga.disk.internal.table.Magic;
import dev.renga.disk.internal.table.Overlay;
import dev.renga.disk.internal.table.Reading;
import dev.renga.disk.internal.table.Sizes;
import dev.renga.disk.system.ContentSystem;
import dev.renga.disk.system.DiskSystem;
import dev.renga.disk.system.Extent;
import dev.renga.disk.system.PartitionTable;
import dev.renga.disk.system.PartitioningSystem;
import dev.renga.disk.system.Slot;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;

/** A shadow: the layouts that its edits have led to, and the edits of content. */
final class DiskShadow implements Shadow {
  private final Disk disk;
  private final List<Layout> history = new ArrayList<>();
  private final List<Task.Edit> edits = new ArrayList<>();
  private final SystemLoans loans;
  private boolean ended;

  DiskShadow(Disk disk, Layout base) {
    this.disk = disk;
    history.add(base);
    loans = new SystemLoans(disk.services);
  }

  private Layout base() {
    return history.get(0);
  }

  private Layout now() {
    if (ended) {
      throw new IllegalStateException("the shadow has been committed or cancelled");
    }
    return history.get(history.size() - 1);
  }

  private Slot slot(int number) throws EditException {
    return now()
        .table()
        .flatMap(table -> table.slot(number))
        .orElseThrow(() -> new EditException(disk.name() + " has no partition " + number));
  }

  private long idOf(int number) throws EditException {
    return number == 0 ? disk.id : slot(number).id();
  }

  private static String nameOf(int number) {
    return number == 0 ? "the disk" : "partition " + number;
  }

  @Override
  public synchronized Partition disk() {
    return Snapshot.of(disk, now());
  }

  @Override
  public synchronized void initialize(int number, String systemName, String name)
      throws IOException {
    long id = idOf(number);
    Protection.check(disk, base(), Set.of(id));
    if (number != 0 && slot(number).container()) {
      throw new EditException(nameOf(number) + " holds partitions, and no content of its own");
    }
    DiskSystem system = loans.borrow(systemName, number == 0);
    Rules.checkSupports(system, Operation.INITIALIZE);
    if (system instanceof ContentSystem files) {
      Task.Edit.Action format =
          medium -> {
            medium.blank();
            files.initialize(medium, name);
          };
      Reading made = tryOut(id, files, format);
      edits.removeIf(edit -> number == 0 || edit.id() == id);
      edits.add(
          new Task.Edit(
              id, Changes.initialise(base(), nameOf(number), id, made, isBlank(id)), format));
      history.add(now().with(id, made));
    } else if (number != 0) {
      throw new EditException("a partition cannot hold a partition table");
    } else {
      try (BlockHandle device = disk.open()) {
        PartitionTable table = ((PartitioningSystem) system).create(new Overlay(device));
        accept(now().with(id, Reading.of(system, name, table)));
      }
      edits.clear();
    }
  }

  @Override
  public synchronized int create(OptionalLong offset, OptionalLong size, String type, String name)
      throws IOException {
    PartitionTable table = Rules.tableFor(now(), Operation.CREATE);
    Rules.checkBlocks(table, "offset", offset.orElse(0), 0);
    Rules.checkBlocks(table, "size", size.orElse(table.blockSize()), 1);
    long id = disk.services.newId();
    accept(
        Placement.create(
            now(), new Slot(id, 0, 0, false, new Extent(0, 0), name, type, "", 0), offset, size));
    return now().slot(id).orElseThrow().number();
  }

  @Override
  public synchronized void delete(int number) throws IOException {
    List<Slot> slots = new ArrayList<>(Rules.tableFor(now(), Operation.DELETE).slots());
    slots.remove(slot(number));
    slots.removeIf(slot -> slot.parent() == number);
    accept(Rules.arrange(now(), slots));
    edits.removeIf(edit -> now().slot(edit.id()).isEmpty());
  }

  @Override
  public synchronized void resize(int number, long size) throws IOException {
    Rules.checkBlocks(Rules.tableFor(now(), Operation.RESIZE), "size", size, 1);
    Slot slot = slot(number);
    Optional<Reading> content = now().content(slot.id());
    if (size < slot.extent().size()
        && content.isPresent()
        && size < content.get().content().size()) {
      throw new EditException(
          "the "
              + content.get().system().name()
              + " in "
              + nameOf(number)
              + " takes "
              + Sizes.format(content.get().content().size())
              + ", and would be cut short");
    }
    accept(Rules.arrangeWith(now(), slot.withExtent(new Extent(slot.extent().offset(), size))));
  }

  @Override
  public synchronized long maxSize(int number) throws IOException {
    return Placement.maxSize(now(), slot(number));
  }

  @Override
  public synchronized void move(int number, long offset) throws IOException {
    Rules.checkBlocks(Rules.tableFor(now(), Operation.MOVE), "offset", offset, 0);
    if (!now().faults().isEmpty()) {
      throw new EditException(now().faults().get(0).text() + "; delete or shrink it first");
    }
    Slot slot = slot(number);
    Extent target = new Extent(offset, slot.extent().size());
    for (Slot inner : now().slots()) {
      if (inner.parent() == number
          && (!target.contains(inner.extent()) || inner.extent().offset() == offset)) {
        throw new EditException(
            "only the bounds of "
                + nameOf(number)
                + " would move, and leave "
                + nameOf(inner.number())
                + " behind; grow it, move the partitions within it, and then its bounds");
      }
    }
    accept(Rules.arrangeWith(now(), slot.withExtent(target)));
  }

  @Override
  public synchronized void setName(int number, String name) throws IOException {
    Rules.tableFor(now(), Operation.SET_NAME);
    accept(Rules.arrangeWith(now(), slot(number).withName(name)));
  }

  @Override
  public synchronized void setType(int number, String type) throws IOException {
    Rules.tableFor(now(), Operation.SET_TYPE);
    accept(Rules.arrangeWith(now(), slot(number).withType(type)));
  }

  @Override
  public synchronized void setContentName(int number, String name) throws IOException {
    Reading content = content(number, Operation.SET_CONTENT_NAME);
    if (!(content.system() instanceof ContentSystem files)) {
      PartitionTable table = Rules.tableFor(now(), Operation.SET_CONTENT_NAME);
      accept(now().with(disk.id, Reading.of(content.system(), name, table)));
    } else if (!name.equals(content.content().name())) {
      String line = "label the " + files.name() + " on " + nameOf(number) + " '" + name + "'";
      edit(idOf(number), files, line, medium -> files.setName(medium, name));
    }
  }

  @Override
  public synchronized void repair(int number) throws IOException {
    Reading content = content(number, Operation.REPAIR);
    if (content.content().problems().isEmpty()) {
      if (number == 0 && !now().faults().isEmpty()) {
        throw new EditException(
            now().faults().get(0).text() + "; only deleting or shrinking mends that");
      }
      return;
    }
    if (content.system() instanceof ContentSystem files) {
      edit(
          idOf(number),
          files,
          "repair the " + files.name() + " on " + nameOf(number),
          files::repair);
      return;
    }
    try (BlockHandle device = disk.open()) {
      accept(
          now()
              .withTable(
                  Rules.system(now()).repair(new Overlay(device), content.table().orElseThrow())));
    }
  }

  private Reading content(int number, Operation operation) throws EditException {
    Reading content =
        now()
            .content(idOf(number))
            .orElseThrow(
                () ->
                    new EditException(
                        nameOf(number) + " holds nothing that an installed disk system knows"));
    Rules.checkSupports(content.system(), operation);
    return content;
  }

  private void edit(long id, ContentSystem system, String line, Task.Edit.Action action)
      throws IOException {
    Protection.check(disk, base(), Set.of(id));
    history.add(now().with(id, tryOut(id, system, action)));
    edits.add(new Task.Edit(id, new Change(line, false), action));
  }

  /** What the content would be after the earlier edits and this one. */
  private Reading tryOut(long id, ContentSystem system, Task.Edit.Action action)
      throws IOException {
    try (BlockHandle device = disk.open()) {
      Overlay medium = contentOf(device, id);
      for (Task.Edit earlier : edits) {
        if (earlier.id() == id) {
          earlier.action().apply(medium);
        }
      }
      action.apply(medium);
      return Reading.of(system, medium)
          .orElseThrow(() -> new EditException(system.name() + " does not know its own work"));
    }
  }

  /** Content where it lies today, with the size that it will have. */
  private Overlay contentOf(BlockHandle device, long id) throws IOException {
    Extent then = now().slot(id).map(Slot::extent).orElse(new Extent(0, now().size()));
    long offset = base().slot(id).map(Slot::extent).orElse(then).offset();
    return new Overlay(device, new Extent(offset, Math.min(then.size(), now().size() - offset)));
  }

  private boolean isBlank(long id) throws IOException {
    try (BlockHandle device = disk.open()) {
      return Magic.of(contentOf(device, id)).isEmpty();
    }
  }

  /** Takes a layout on, if what it touches is free and its system would write it. */
  private void accept(Layout next) throws IOException {
    Protection.check(disk, base(), new Task.Rewrite(now(), next, List.of()).touched());
    if (next.faults().isEmpty()) {
      try (BlockHandle device = disk.open()) {
        Compilation.writeTable(new Overlay(device), new Task.Rewrite(base(), next, List.of()));
      }
    }
    history.add(next);
  }

  private Plan compare() throws IOException {
    Layout last = now();
    List<Task.Edit> effective = new ArrayList<>(edits);
    // Labels that end as they began come to nothing.
    effective.removeIf(
        edit ->
            last.content(edit.id()).equals(base().content(edit.id()))
                && edits.stream()
                    .noneMatch(other -> other.id() == edit.id() && other.change().destructive()));
    return new Plan(base(), Planner.plan(history, isBlank(disk.id)), effective);
  }

  @Override
  public synchronized List<Change> plan() throws IOException {
    return compare().tasks().stream().flatMap(task -> task.changes().stream()).toList();
  }

  @Override
  public synchronized List<Job> commit() throws IOException {
    disk.services.checkAwake();
    Plan plan = compare();
    if (plan.tasks().isEmpty()) {
      cancel();
      return List.of();
    }
    List<Job> jobs = disk.queue.commit(plan, loans);
    ended = true;
    return jobs;
  }

  @Override
  public synchronized void cancel() {
    if (!ended) {
      ended = true;
      loans.close();
    }
  }
}
