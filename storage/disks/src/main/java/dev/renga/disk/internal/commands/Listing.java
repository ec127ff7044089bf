package dev.renga.disk.internal.commands;

import dev.renga.console.Json;
import dev.renga.console.Output;
import dev.renga.console.Table;
import dev.renga.disk.Job;
import dev.renga.disk.Partition;
import dev.renga.disk.internal.table.Sizes;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** Disks and jobs as tables and as JSON. */
final class Listing {
  private Listing() {}

  static Json json(Partition disk) {
    return common(disk)
        .with("system", disk.contentType())
        .with("blockSize", disk.blockSize())
        .with("file", disk.file())
        .with("operations", disk.operations().stream().sorted().toList())
        .with(
            "partitions",
            disk.descendants().stream().map(partition -> json(disk, partition)).toList());
  }

  private static Json json(Partition disk, Partition partition) {
    return common(partition)
        .with("number", partition.number())
        .with(
            "parent",
            disk.children().stream()
                .filter(one -> one.children().contains(partition))
                .map(Partition::path)
                .findFirst())
        .with("offset", partition.offset())
        .with("name", partition.name())
        .with("type", partition.type())
        .with("typeName", partition.typeName());
  }

  private static Json common(Partition volume) {
    return new Json()
        .with("path", volume.path())
        .with("id", volume.id())
        .with("size", volume.size())
        .with("uuid", volume.uuid())
        .with("contentType", volume.contentType())
        .with("contentName", volume.contentName())
        .with("flags", flags(volume))
        .with("problems", volume.problems());
  }

  private static List<String> flags(Partition volume) {
    return volume.flags().stream()
        .map(flag -> flag.name().toLowerCase(Locale.ROOT).replace('_', '-'))
        .toList();
  }

  static void print(Output out, List<Partition> disks) {
    Table table =
        new Table()
            .row("PATH", "ID", "OFFSET", "SIZE", "TYPE", "NAME", "CONTENT", "LABEL", "NOTES");
    List<String> problems = new ArrayList<>();
    for (Partition disk : disks) {
      row(table, "", disk);
      for (Partition partition : disk.children()) {
        row(table, "  ", partition);
        partition.children().forEach(logical -> row(table, "    ", logical));
      }
      disk.problems().forEach(problem -> problems.add(disk.path() + ": " + problem));
      for (Partition partition : disk.descendants()) {
        partition.problems().stream()
            .filter(problem -> !disk.problems().contains(problem))
            .forEach(problem -> problems.add(partition.path() + ": " + problem));
      }
    }
    table.print(out);
    out.section("Problems", problems);
  }

  private static void row(Table table, String indent, Partition volume) {
    List<String> notes = new ArrayList<>(flags(volume));
    boolean whole = volume.number() == 0;
    if (whole && volume.blockSize() != 512) {
      notes.add(volume.blockSize() + "-byte blocks");
    }
    volume.file().ifPresent(file -> notes.add(file.toString()));
    table.row(
        indent + volume.path(),
        Long.toString(volume.id()),
        whole ? "-" : Sizes.format(volume.offset()),
        Sizes.format(volume.size()),
        whole ? "disk" : volume.typeName(),
        volume.name().isEmpty() ? "-" : volume.name(),
        volume.contentType().orElse("-"),
        volume.contentName().orElse("-"),
        String.join(", ", notes));
  }

  static Json json(Job job) {
    return new Json()
        .with("id", job.id())
        .with("disk", job.disk())
        .with("description", job.description())
        .with("state", job.state())
        .with("progress", job.progress())
        .with("cancel", job.cancelProperties().stream().sorted().toList())
        .with("failure", job.failure());
  }

  static void printJobs(Output out, List<Job> jobs) {
    Table table = new Table().row("ID", "STATE", "DONE", "CANCEL", "DISK", "JOB");
    for (Job job : jobs) {
      Set<Job.CancelProperty> can = job.cancelProperties();
      String cancel =
          job.state() == Job.State.QUEUED
              ? "removes"
              : can.contains(Job.CancelProperty.STOPS_ON_CANCEL)
                  ? "stops"
                  : can.contains(Job.CancelProperty.REVERSES_ON_CANCEL)
                      ? "reverses"
                      : can.isEmpty() ? "-" : "by force";
      table.row(
          Long.toString(job.id()),
          job.state().toString(),
          (int) (job.progress() * 100) + "%",
          cancel,
          job.disk(),
          job.description() + job.failure().map(why -> ": " + why).orElse(""));
    }
    table.print(out);
  }
}
