package dev.renga.disk.internal.commands;

import dev.renga.console.Arguments;
import dev.renga.console.CommandException;
import dev.renga.console.Commands;
import dev.renga.console.Names;
import dev.renga.console.Output;
import dev.renga.disk.Change;
import dev.renga.disk.Disks;
import dev.renga.disk.Job;
import dev.renga.disk.Partition;
import dev.renga.disk.Shadow;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** What the {@code disk:} commands share. */
abstract class DiskCommandsBase extends Commands {
  private static final Duration REDRAW = Duration.ofMillis(100);

  final Disks disks;
  final Drafts drafts;

  DiskCommandsBase(Disks disks, Drafts drafts) {
    this.disks = disks;
    this.drafts = drafts;
  }

  @Override
  public List<String> complete(String value, String word) {
    return switch (value) {
      case "DISK", "PARTITION", "VOLUME" ->
          new Names("disk", "disk:list", Address.all(disks).keySet()).completions(word);
      case "SYSTEM" -> Stream.of("gpt", "mbr").filter(name -> name.startsWith(word)).toList();
      default -> List.of();
    };
  }

  /** The whole disk that a term names. */
  Partition wholeDisk(Arguments arguments, String term) throws IOException {
    Address address = Address.of(disks, arguments, term);
    if (address.number() != 0) {
      throw new CommandException(
          arguments.text(term) + " is a partition; its disk is " + address.path());
    }
    return address.disk(disks);
  }

  /** Shows the plan, and gets consent if it destroys data. Returns false for a dry run. */
  static boolean consent(Arguments arguments, Shadow shadow) throws IOException {
    Output out = arguments.out();
    String name = nameOf(shadow.disk());
    List<Change> plan = shadow.plan();
    show(out, name, plan);
    if (arguments.has("--dry-run")) {
      out.line("dry run: nothing was changed");
      return false;
    }
    if (plan.stream().anyMatch(Change::destructive)) {
      arguments.confirm("destroy data on " + name);
    }
    return true;
  }

  private static void show(Output out, String disk, List<Change> plan) {
    out.line(plan.isEmpty() ? "nothing to change on " + disk : "plan for " + disk + ":");
    plan.forEach(
        change ->
            out.wrapped(
                "  ",
                "  ",
                change.description() + (change.destructive() ? "  [destroys data]" : "")));
    out.flush();
  }

  static String nameOf(Partition disk) {
    return disk.file().map(Path::toString).orElse(disk.path());
  }

  /**
   * Waits for the jobs and fails unless all are done; or, with {@code --background}, names them.
   */
  static void follow(Arguments arguments, List<Job> jobs) throws InterruptedException {
    for (Job job : jobs) {
      if (arguments.has("--background")) {
        arguments.out().line("job " + job.id() + ": " + job.description());
      } else if (await(arguments.out(), job) != Job.State.DONE) {
        throw failure(job);
      }
    }
  }

  /** Waits with a progress bar. An interrupt ends the wait, and not the job. */
  static Job.State await(Output out, Job job) throws InterruptedException {
    try {
      while (!job.await(REDRAW)) {
        out.progress(
            "job " + job.id() + ": " + job.description(), (long) (job.progress() * 1000), 1000);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CommandException("job " + job.id() + " goes on; see disk:jobs and disk:cancel", e);
    }
    return job.state();
  }

  static CommandException failure(Job job) {
    return new CommandException(
        "job "
            + job.id()
            + job.failure().map(why -> " failed: " + why).orElse(" was " + job.state()));
  }
}
