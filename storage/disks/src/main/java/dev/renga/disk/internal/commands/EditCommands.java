package dev.renga.disk.internal.commands;

import dev.renga.console.Arguments;
import dev.renga.console.CommandException;
import dev.renga.console.CommandNames;
import dev.renga.console.Commands;
import dev.renga.disk.Disks;
import dev.renga.disk.EditException;
import dev.renga.disk.Partition;
import dev.renga.disk.Shadow;
import dev.renga.disk.internal.table.Sizes;
import java.io.IOException;
import java.util.OptionalLong;
import java.util.function.ToLongFunction;
import org.apache.felix.service.command.Descriptor;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.component.annotations.ServiceScope;

/** The {@code disk:} commands that edit: at once, or on the shadow of {@code disk:prepare}. */
@Component(service = Commands.class, scope = ServiceScope.PROTOTYPE)
@CommandNames({
  "disk:init",
  "disk:create",
  "disk:delete",
  "disk:resize",
  "disk:move",
  "disk:name",
  "disk:type",
  "disk:label",
  "disk:repair"
})
public final class EditCommands extends DiskCommandsBase {
  private static final String FLAGS =
      """

      --dry-run     only show the plan
      --yes         destroy data without asking
      --background  do not wait for the jobs""";

  private interface Edit {
    void apply(Shadow shadow, int number) throws IOException;
  }

  /** For Declarative Services. */
  @Activate
  public EditCommands(@Reference Disks disks, @Reference Drafts drafts) {
    super(disks, drafts);
  }

  /** {@code disk:init}. */
  @Descriptor("give a disk an empty partition table, or a volume new content")
  public void init(
      @Descriptor(
              """
              VOLUME SYSTEM [NAME] [--dry-run] [--yes]
                  VOLUME  a disk, an image file or a partition
                  SYSTEM  gpt, mbr, or another disk system that can
                  NAME    what to call it"""
                  + FLAGS)
          Arguments arguments)
      throws IOException, InterruptedException {
    edit(
        arguments,
        "VOLUME",
        (shadow, number) ->
            shadow.initialize(number, arguments.text("SYSTEM"), arguments.find("NAME").orElse("")));
  }

  /** {@code disk:create}. */
  @Descriptor("add a partition")
  public void create(
      @Descriptor(
              """
              DISK [--size SIZE] [--offset SIZE] [--type TYPE] [--name NAME] [--dry-run] [--yes]
                  DISK           a device or an image file
                  --size SIZE    such as 512M, 1.5G, 2048s or 25%; by default all
                  --offset SIZE  by default the first MiB boundary where it fits
                  --type TYPE    linux (the default), efi, extended, a GUID, hex...
                  --name NAME    its own name, in a GPT"""
                  + FLAGS)
          Arguments arguments)
      throws IOException, InterruptedException {
    edit(
        arguments,
        "DISK",
        (shadow, number) ->
            shadow.create(
                bytes(arguments, "--offset", shadow),
                bytes(arguments, "--size", shadow),
                arguments.find("--type").orElse(""),
                arguments.find("--name").orElse("")));
  }

  /** {@code disk:delete}. */
  @Descriptor("remove a partition")
  public void delete(
      @Descriptor(
              """
              PARTITION [--dry-run] [--yes]
                  PARTITION  a device, or a disk and a number as in disk.img:2"""
                  + FLAGS)
          Arguments arguments)
      throws IOException, InterruptedException {
    edit(arguments, "PARTITION", Shadow::delete);
  }

  /** {@code disk:resize}. */
  @Descriptor("move a partition's end")
  public void resize(
      @Descriptor(
              """
              PARTITION SIZE [--dry-run] [--yes]
                  PARTITION  a device, or a disk and a number as in disk.img:2
                  SIZE       such as 2G, +512M, -512M or max"""
                  + FLAGS)
          Arguments arguments)
      throws IOException, InterruptedException {
    edit(
        arguments,
        "PARTITION",
        (shadow, number) ->
            shadow.resize(
                number,
                arguments.text("SIZE").strip().equalsIgnoreCase("max")
                    ? shadow.maxSize(number)
                    : relative(arguments.text("SIZE"), shadow, number, Partition::size)));
  }

  /** {@code disk:move}. */
  @Descriptor("move a partition with its data; of an extended one, only the bounds")
  public void move(
      @Descriptor(
              """
              PARTITION OFFSET [--dry-run] [--yes]
                  PARTITION  a device, or a disk and a number as in disk.img:2
                  OFFSET     such as 1G, +512M or -512M"""
                  + FLAGS)
          Arguments arguments)
      throws IOException, InterruptedException {
    edit(
        arguments,
        "PARTITION",
        (shadow, number) ->
            shadow.move(
                number, relative(arguments.text("OFFSET"), shadow, number, Partition::offset)));
  }

  /** {@code disk:name}. */
  @Descriptor("set a partition's own name")
  public void name(
      @Descriptor(
              """
              PARTITION NAME [--dry-run] [--yes]
                  PARTITION  a device, or a disk and a number as in disk.img:2
                  NAME       the new name"""
                  + FLAGS)
          Arguments arguments)
      throws IOException, InterruptedException {
    edit(
        arguments, "PARTITION", (shadow, number) -> shadow.setName(number, arguments.text("NAME")));
  }

  /** {@code disk:type}. */
  @Descriptor("set a partition's type")
  public void type(
      @Descriptor(
              """
              PARTITION TYPE [--dry-run] [--yes]
                  PARTITION  a device, or a disk and a number as in disk.img:2
                  TYPE       linux, swap, efi and so on, a GUID, or two hex digits"""
                  + FLAGS)
          Arguments arguments)
      throws IOException, InterruptedException {
    edit(
        arguments, "PARTITION", (shadow, number) -> shadow.setType(number, arguments.text("TYPE")));
  }

  /** {@code disk:label}. */
  @Descriptor("set a file system's label, or a disk's name")
  public void label(
      @Descriptor(
              """
              VOLUME NAME [--dry-run] [--yes]
                  VOLUME  a disk, an image file or a partition
                  NAME    the new label"""
                  + FLAGS)
          Arguments arguments)
      throws IOException, InterruptedException {
    edit(
        arguments,
        "VOLUME",
        (shadow, number) -> shadow.setContentName(number, arguments.text("NAME")));
  }

  /** {@code disk:repair}. */
  @Descriptor("mend a damaged partition table, or other content")
  public void repair(
      @Descriptor(
              """
              VOLUME [--dry-run] [--yes]
                  VOLUME  a disk, an image file or a partition"""
                  + FLAGS)
          Arguments arguments)
      throws IOException, InterruptedException {
    edit(arguments, "VOLUME", Shadow::repair);
  }

  private void edit(Arguments arguments, String term, Edit edit)
      throws IOException, InterruptedException {
    Address address = Address.of(disks, arguments, term);
    Partition disk = term.equals("DISK") ? wholeDisk(arguments, term) : address.disk(disks);
    if (term.equals("PARTITION") && address.number() == 0) {
      String typed = arguments.text(term);
      throw new CommandException(
          typed + " is a whole disk; name a partition, such as " + typed + ":1");
    }
    Shadow draft = drafts.byDisk.get(disk.id());
    if (draft == null) {
      try (Shadow shadow = disks.prepare(disk.path())) {
        edit.apply(shadow, address.number());
        if (consent(arguments, shadow)) {
          follow(arguments, shadow.commit());
        }
      }
    } else if (arguments.has("--dry-run")) {
      throw new CommandException(
          nameOf(disk)
              + " is prepared, so edits are only collected; give --dry-run to disk:commit");
    } else {
      edit.apply(draft, address.number());
      arguments
          .out()
          .line("added to the plan for " + nameOf(disk) + "; disk:commit carries it out");
    }
  }

  private static OptionalLong bytes(Arguments arguments, String term, Shadow shadow)
      throws EditException {
    return arguments.has(term)
        ? OptionalLong.of(bytes(arguments.text(term), shadow.disk()))
        : OptionalLong.empty();
  }

  private static long bytes(String text, Partition disk) throws EditException {
    return Sizes.parse(text, disk.blockSize(), disk.size());
  }

  /** A size as typed, or with a sign a change to what the partition has. */
  private static long relative(
      String typed, Shadow shadow, int number, ToLongFunction<Partition> present)
      throws EditException {
    String text = typed.strip();
    Partition disk = shadow.disk();
    if (!text.startsWith("+") && !text.startsWith("-")) {
      return bytes(text, disk);
    }
    Partition partition =
        disk.descendants().stream()
            .filter(one -> one.number() == number)
            .findFirst()
            .orElseThrow(() -> new EditException(nameOf(disk) + " has no partition " + number));
    return present.applyAsLong(partition)
        + (text.startsWith("-") ? -1 : 1) * bytes(text.substring(1), disk);
  }
}
