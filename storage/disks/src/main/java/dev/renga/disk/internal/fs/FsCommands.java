package dev.renga.disk.internal.fs;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import dev.renga.console.Arguments;
import dev.renga.console.CommandException;
import dev.renga.console.CommandNames;
import dev.renga.console.Commands;
import dev.renga.console.Json;
import dev.renga.console.Names;
import dev.renga.console.Table;
import dev.renga.disk.Disks;
import dev.renga.disk.Mount;
import dev.renga.disk.Partition;
import dev.renga.disk.internal.commands.Address;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.nio.file.ClosedFileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.felix.service.command.Descriptor;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.component.annotations.ServiceScope;

/** The {@code fs:} commands. */
@Component(service = Commands.class, scope = ServiceScope.PROTOTYPE)
@CommandNames({
  "fs:mount",
  "fs:unmount",
  "fs:mounts",
  "fs:ls",
  "fs:cat",
  "fs:stat",
  "fs:attrs",
  "fs:sum",
  "fs:get"
})
public final class FsCommands extends Commands {
  private static final int MOST_COMPLETIONS = 1000;
  private static final String PLACE = "NAME/PATH";
  private static final String PLACE_TERM =
      "\n    NAME/PATH  a mount's name, a device or an image file, and a path within it";
  private static final String LISTING =
      "NAME/PATH [--json]" + PLACE_TERM + "\n    --json     print JSON";

  private final Disks disks;
  private final NamedMounts table;

  /** For Declarative Services. */
  @Activate
  public FsCommands(@Reference Disks disks, @Reference NamedMounts table) {
    this.disks = disks;
    this.table = table;
  }

  /** {@code fs:mount}. */
  @Descriptor("mount a file system under a name")
  public void mount(
      @Descriptor(
              """
              DEVICE NAME
                  DEVICE  a disk, a partition, an image file, or a partition in one as FILE:N
                  NAME    what the other commands call it""")
          Arguments arguments)
      throws IOException {
    Address address = Address.of(disks, arguments, "DEVICE");
    String number = address.number() == 0 ? "" : ":" + address.number();
    Mount mount = table.mount(address.path() + number, arguments.text("NAME"));
    warnOfProblems(mount, arguments.text("DEVICE"), arguments);
  }

  private void warnOfProblems(Mount mount, String typed, Arguments arguments) {
    problems(mount).forEach(problem -> arguments.out().warn(typed + ": " + problem));
  }

  private List<String> problems(Mount mount) {
    return disks.find(mount.path()).map(Partition::problems).orElse(List.of("the device is gone"));
  }

  /** {@code fs:unmount}. */
  @Descriptor("end a mount")
  public void unmount(@Descriptor("NAME\n    NAME  the mount's name") Arguments arguments)
      throws IOException {
    table.unmount(arguments.text("NAME"));
  }

  /** {@code fs:mounts}. */
  @Descriptor("list the mounts")
  public void mounts(@Descriptor("[--json]\n    --json  print JSON") Arguments arguments) {
    List<Json> json = new ArrayList<>();
    Table rows = new Table().row("NAME", "DEVICE", "TYPE", "LABEL", "PROBLEMS");
    table
        .mounts()
        .forEach(
            (name, mount) -> {
              Optional<Partition> volume = disks.find(mount.path());
              Optional<String> type = volume.flatMap(Partition::contentType);
              Optional<String> label = volume.flatMap(Partition::contentName);
              List<String> problems = problems(mount);
              json.add(
                  new Json()
                      .with("name", name)
                      .with("device", mount.path())
                      .with("type", type)
                      .with("label", label)
                      .with("problems", problems));
              rows.row(
                  name,
                  mount.path(),
                  type.orElse(""),
                  label.orElse(""),
                  String.join("; ", problems));
            });
    Details.print(arguments, json.stream(), rows);
  }

  /** {@code fs:ls}. */
  @Descriptor("list a folder, in the order of the disk")
  public void ls(@Descriptor(LISTING) Arguments arguments) throws IOException {
    at(
        arguments,
        place -> {
          boolean isFolder = isFolder(place);
          try {
            if (isFolder) {
              Details.printEntries(place, arguments);
            } else {
              Details.printEntry(place, arguments);
            }
          } finally {
            if (arguments.wantsJson()) {
              arguments.out().endJsonArray();
            }
          }
        });
  }

  private static boolean isFolder(Place place) throws IOException {
    BasicFileAttributes own = place.attributes(NOFOLLOW_LINKS);
    return own.isDirectory() || (own.isSymbolicLink() && place.read(Files::isDirectory));
  }

  /** {@code fs:cat}. */
  @Descriptor("print a file's bytes as they are")
  public void cat(@Descriptor(PLACE + PLACE_TERM) Arguments arguments) throws IOException {
    at(
        arguments,
        place ->
            place.copy(
                0,
                Long.MAX_VALUE,
                (bytes, length, unused) -> arguments.out().write(bytes, length)));
  }

  /** {@code fs:stat}. */
  @Descriptor("show a file's type, size, owner and times")
  public void stat(@Descriptor(LISTING) Arguments arguments) throws IOException {
    at(arguments, place -> Details.printStatus(place, arguments));
  }

  /** {@code fs:attrs}. */
  @Descriptor("list a file's extended attributes")
  public void attrs(@Descriptor(LISTING) Arguments arguments) throws IOException {
    at(arguments, place -> Details.printAttributes(place, arguments));
  }

  /** {@code fs:sum}. */
  @Descriptor("print a file's SHA-256 in hex")
  public void sum(@Descriptor(PLACE + PLACE_TERM) Arguments arguments)
      throws IOException, NoSuchAlgorithmException {
    MessageDigest digest = MessageDigest.getInstance("SHA-256");
    at(
        arguments,
        place -> {
          long size = place.attributes().size();
          place.copy(
              0,
              size,
              (bytes, length, position) -> {
                digest.update(bytes, 0, length);
                arguments.out().progress(place.name(), position, size);
              });
        });
    arguments.out().line(HexFormat.of().formatHex(digest.digest()));
  }

  /** {@code fs:get}. */
  @Descriptor("copy a file or a folder to the host, replacing nothing")
  public void get(
      @Descriptor(
              "NAME/PATH [FILE]"
                  + PLACE_TERM
                  + "\n    FILE       the copy, or a folder to put it in; the current one by default")
          Arguments arguments)
      throws IOException {
    Path destination = arguments.has("FILE") ? arguments.file("FILE") : arguments.folder();
    at(arguments, place -> new Extraction(arguments.out()).copy(place, destination));
  }

  private void at(Arguments arguments, Place.Visitor action) throws IOException {
    try (Operand operand = Operand.of(arguments.text(PLACE), arguments.folder(), table, disks)) {
      operand.ownMount().ifPresent(mount -> warnOfProblems(mount, operand.volume(), arguments));
      try {
        action.visit(operand.place());
      } catch (InterruptedIOException e) {
        throw e;
      } catch (IOException e) {
        throw new CommandException(operand.volume() + ": " + CommandException.describe(e), e);
      }
    }
  }

  @Override
  public List<String> complete(String value, String word) {
    return switch (value) {
      case "DEVICE" ->
          new Names("disk", "disk:list", Address.all(disks).keySet()).completions(word);
      case "NAME" ->
          table.mounts().keySet().stream().filter(name -> name.startsWith(word)).toList();
      case PLACE -> word.contains("/") ? completePath(word) : complete("NAME", word);
      default -> List.of();
    };
  }

  private List<String> completePath(String word) {
    String name = word.substring(0, word.indexOf('/'));
    String folder = word.substring(0, word.lastIndexOf('/') + 1);
    Mount mount = table.mounts().get(name);
    if (mount == null) {
      return List.of();
    }
    try (Stream<Path> entries =
        Files.list(mount.fileSystem().getPath(folder.substring(name.length())))) {
      return entries
          .map(entry -> folder + entry.getFileName())
          .filter(whole -> whole.startsWith(word))
          .limit(MOST_COMPLETIONS)
          .toList();
    } catch (IOException | UncheckedIOException | ClosedFileSystemException e) {
      return List.of();
    }
  }
}
