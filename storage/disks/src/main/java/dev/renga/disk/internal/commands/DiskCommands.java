package dev.renga.disk.internal.commands;

import dev.renga.console.Arguments;
import dev.renga.console.CommandException;
import dev.renga.console.CommandNames;
import dev.renga.console.Commands;
import dev.renga.disk.Disks;
import dev.renga.disk.Job;
import dev.renga.disk.Partition;
import dev.renga.disk.Recovery;
import dev.renga.disk.Shadow;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.felix.service.command.Descriptor;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.component.annotations.ServiceScope;

/** The {@code disk:} commands that list, register, and look after plans and jobs. */
@Component(service = Commands.class, scope = ServiceScope.PROTOTYPE)
@CommandNames({
  "disk:list",
  "disk:register",
  "disk:unregister",
  "disk:prepare",
  "disk:commit",
  "disk:jobs",
  "disk:cancel",
  "disk:recover"
})
public final class DiskCommands extends DiskCommandsBase {
  /** For Declarative Services. */
  @Activate
  public DiskCommands(@Reference Disks disks, @Reference Drafts drafts) {
    super(disks, drafts);
  }

  /** {@code disk:list}. */
  @Descriptor("list disks and their partitions")
  public void list(
      @Descriptor(
              """
              [DISK] [--prepared] [--json]
                  DISK        a device or an image file; by default all disks
                  --prepared  show them as disk:commit would leave them
                  --json      print JSON""")
          Arguments arguments)
      throws IOException {
    List<Partition> found = new ArrayList<>();
    if (arguments.has("DISK")) {
      Address address = Address.of(disks, arguments, "DISK");
      found.add(address.disk(disks));
      if (address.number() != 0) {
        disks.lookUp(found.get(0).path() + ":" + address.number());
      }
    } else {
      for (Partition disk : disks.list()) {
        found.add(current(disk));
      }
    }
    if (arguments.has("--prepared")) {
      found.replaceAll(
          disk -> Optional.ofNullable(drafts.byDisk.get(disk.id())).map(Shadow::disk).orElse(disk));
    }
    if (arguments.wantsJson()) {
      arguments.out().json(found.stream().map(Listing::json));
    } else {
      Listing.print(arguments.out(), found);
    }
  }

  private Partition current(Partition disk) throws IOException {
    try {
      return disks.lookUp(disk.path());
    } catch (NoSuchFileException justGone) {
      return disk;
    }
  }

  /** {@code disk:register}. */
  @Descriptor("make an image file a disk, and print its path")
  public void register(
      @Descriptor(
              """
              FILE [--block-size BYTES] [--read-only] [--json]
                  FILE                a raw image of a disk or of a file system
                  --block-size BYTES  512 (the default), 1024, 2048 or 4096
                  --read-only         never write to it
                  --json              print the disk as disk:list does""")
          Arguments arguments)
      throws IOException {
    long blockSize = arguments.size("--block-size").orElse(512L);
    if (blockSize > Integer.MAX_VALUE) {
      throw arguments.error(blockSize + " is no block size");
    }
    Path file = arguments.file("FILE");
    Partition disk =
        arguments.has("--block-size")
                || arguments.has("--read-only")
                || disks.find(file.toString()).flatMap(Partition::file).isEmpty()
            ? disks.register(file, (int) blockSize, arguments.has("--read-only"))
            : disks.lookUp(file.toString());
    if (arguments.wantsJson()) {
      arguments.out().json(Listing.json(disk));
    } else {
      arguments.out().line(disk.path());
    }
  }

  /** {@code disk:unregister}. */
  @Descriptor("remove the disk of an image file, and unlock the file")
  public void unregister(
      @Descriptor(
              """
              DISK
                  DISK  the file, or its disk's path or id""")
          Arguments arguments)
      throws IOException {
    String typed = arguments.text("DISK");
    Optional<Partition> disk;
    if (isNumber(typed) && disks.find(arguments.file("DISK").toString()).isEmpty()) {
      disk = disks.find(Long.parseLong(typed));
      disks.unregister(Long.parseLong(typed));
    } else {
      Address address = Address.of(disks, arguments, "DISK");
      disk = disks.find(address.path());
      disks.unregister(address.path() + (address.number() == 0 ? "" : ":" + address.number()));
    }
    disk.map(gone -> drafts.byDisk.remove(gone.id())).ifPresent(Shadow::cancel);
  }

  private static boolean isNumber(String typed) {
    return typed.matches("[0-9]{1,18}");
  }

  /** {@code disk:prepare}. */
  @Descriptor("collect a disk's edits in one plan, until disk:commit or disk:cancel")
  public void prepare(
      @Descriptor(
              """
              DISK
                  DISK  a device or an image file""")
          Arguments arguments)
      throws IOException {
    Partition disk = wholeDisk(arguments, "DISK");
    if (drafts.byDisk.putIfAbsent(disk.id(), disks.prepare(disk.path())) != null) {
      throw new CommandException(
          nameOf(disk) + " is already prepared; run disk:commit or disk:cancel");
    }
  }

  /** {@code disk:commit}. */
  @Descriptor("show and carry out the edits collected since disk:prepare")
  public void commit(
      @Descriptor(
              """
              DISK [--dry-run] [--yes] [--background]
                  DISK          a device or an image file
                  --dry-run     only show the plan, and keep it
                  --yes         destroy data without asking
                  --background  do not wait for the jobs""")
          Arguments arguments)
      throws IOException, InterruptedException {
    Partition disk = wholeDisk(arguments, "DISK");
    Shadow shadow = draft(disk);
    if (consent(arguments, shadow)) {
      List<Job> jobs = shadow.commit();
      drafts.byDisk.remove(disk.id());
      follow(arguments, jobs);
    }
  }

  private Shadow draft(Partition disk) {
    Shadow shadow = drafts.byDisk.get(disk.id());
    if (shadow == null) {
      throw new CommandException(nameOf(disk) + " has no prepared edits; see disk:prepare");
    }
    return shadow;
  }

  /** {@code disk:jobs}. */
  @Descriptor("list the jobs that are queued, running or lately ended")
  public void jobs(
      @Descriptor(
              """
              [--wait] [--json]
                  --wait  first wait for all to end, and fail if one of them fails
                  --json  print JSON""")
          Arguments arguments)
      throws InterruptedException {
    List<Job> awaited =
        disks.jobs().stream()
            .filter(job -> arguments.has("--wait") && !job.state().hasEnded())
            .toList();
    for (Job job : awaited) {
      await(arguments.out(), job);
    }
    if (arguments.wantsJson()) {
      arguments.out().json(disks.jobs().stream().map(Listing::json));
    } else {
      Listing.printJobs(arguments.out(), disks.jobs());
    }
    for (Job job : awaited) {
      if (job.state() == Job.State.FAILED) {
        throw failure(job);
      }
    }
  }

  /** {@code disk:cancel}. */
  @Descriptor("cancel a job, or drop the edits prepared for a disk")
  public void cancel(
      @Descriptor(
              """
              WHAT [--force] [--no-reverse]
                  WHAT          a job's id, or a disk
                  --force       stop at once, even half way through a move
                  --no-reverse  cancel only if the job can just stop""")
          Arguments arguments)
      throws IOException, InterruptedException {
    String typed = arguments.text("WHAT");
    if (!isNumber(typed)) {
      Partition disk = wholeDisk(arguments, "WHAT");
      draft(disk).cancel();
      drafts.byDisk.remove(disk.id());
      return;
    }
    Job job =
        disks.jobs().stream()
            .filter(one -> one.id() == Long.parseLong(typed))
            .findFirst()
            .orElseThrow(
                () -> new CommandException("there is no job " + typed + "; see disk:jobs"));
    if (!job.remove() && !job.cancel(arguments.has("--force"), !arguments.has("--no-reverse"))) {
      throw new CommandException(
          "job "
              + typed
              + (job.state().hasEnded()
                  ? " has already ended: " + job.state()
                  : job.cancelProperties().isEmpty()
                      ? " cannot be cancelled in this phase"
                      : " cannot just stop in this phase; see disk:jobs"));
    }
    Job.State state = await(arguments.out(), job);
    if (state == Job.State.FAILED) {
      throw failure(job);
    }
    arguments
        .out()
        .line(
            "job "
                + typed
                + " "
                + state
                + (state == Job.State.INTERRUPTED ? "; run disk:recover" : ""));
  }

  /** {@code disk:recover}. */
  @Descriptor("finish or reverse an edit that was interrupted")
  public void recover(
      @Descriptor(
              """
              DISK [--reverse | --abandon] [--yes] [--background]
                  DISK          a device or an image file
                  --reverse     move the data back
                  --abandon     forget the edit, and leave half-moved data garbled
                  --yes         abandon without asking
                  --background  do not wait for the job""")
          Arguments arguments)
      throws IOException, InterruptedException {
    boolean abandon = arguments.oneOf("--reverse", "--abandon").equals("--abandon");
    Partition disk = wholeDisk(arguments, "DISK");
    if (abandon) {
      arguments.confirm("give up the data that was being moved on " + nameOf(disk));
    }
    boolean reverse = arguments.has("--reverse");
    Job job =
        disks.recover(
            disk.path(), abandon ? Recovery.ABANDON : reverse ? Recovery.REVERSE : Recovery.FINISH);
    if (!reverse || arguments.has("--background")) {
      follow(arguments, List.of(job));
      return;
    }
    switch (await(arguments.out(), job)) {
      case CANCELLED -> arguments.out().line("the move was reversed");
      case DONE -> arguments.out().line("the interrupted job was past reversing, and was finished");
      default -> throw failure(job);
    }
  }
}
