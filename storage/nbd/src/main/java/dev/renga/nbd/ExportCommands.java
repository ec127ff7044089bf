package dev.renga.nbd;

import dev.renga.console.Arguments;
import dev.renga.console.CommandException;
import dev.renga.console.CommandNames;
import dev.renga.console.Commands;
import dev.renga.console.Json;
import dev.renga.console.Names;
import dev.renga.console.Table;
import dev.renga.devfs.Devfs;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.apache.felix.service.command.Descriptor;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.component.annotations.ServiceScope;

/** The commands that start, list and end exports. */
@Component(service = Commands.class, scope = ServiceScope.PROTOTYPE)
@CommandNames({"devfs:export", "devfs:exports", "devfs:unexport"})
public final class ExportCommands extends Commands {
  private final Devfs devfs;
  private final Exports exports;

  /** For Declarative Services. */
  @Activate
  public ExportCommands(@Reference Devfs devfs, @Reference Exports exports) {
    this.devfs = devfs;
    this.exports = exports;
  }

  /** {@code devfs:export}. */
  @Descriptor("serve a disk over NBD in the background; as the last -c command, until stopped")
  public void export(
      @Descriptor(
              """
              PATH SOCKET [--read-only]
                  PATH         a block device, or any unambiguous end of its path
                  SOCKET       the Unix socket to make, for its owner alone
                  --read-only  refuse writes""")
          Arguments arguments)
      throws IOException {
    String path = Names.devices(devfs).resolveWholeParts(arguments.text("PATH"));
    Path socket = socket(arguments);
    Export export = exports.add(path, socket, arguments.has("--read-only"));
    arguments.goesOnUntil(export.end());
    arguments.out().note("serving " + path + " at nbd+unix:///?socket=" + socket);
  }

  /** {@code devfs:exports}. */
  @Descriptor("list the disks that are served over NBD")
  public void exports(
      @Descriptor(
              """
              [--json]
                  --json  print JSON""")
          Arguments arguments) {
    List<Export> all = exports.list();
    if (arguments.wantsJson()) {
      arguments.out().json(all.stream().map(ExportCommands::json));
      return;
    }
    Table table = new Table().row("PATH", "ACCESS", "CLIENTS", "DROPPED", "SOCKET");
    for (Export export : all) {
      table.row(
          export.terms().path(),
          export.terms().readOnly() ? "read-only" : "read-write",
          Long.toString(export.clients()),
          Long.toString(export.dropped()),
          export.terms().socket().toString());
    }
    table.print(arguments.out());
  }

  /** {@code devfs:unexport}. */
  @Descriptor("end an NBD export, and hang up on its clients")
  public void unexport(
      @Descriptor(
              """
              SOCKET
                  SOCKET  the export's socket, or a disk's full path for all of its exports""")
          Arguments arguments)
      throws IOException {
    Path given = socket(arguments);
    List<Export> meant =
        exports.list().stream()
            .filter(
                export ->
                    export.terms().socket().equals(given)
                        || export.terms().path().equals(given.toString()))
            .toList();
    if (meant.isEmpty()) {
      throw new CommandException("nothing is exported at " + given + "; see devfs:exports");
    }
    for (Export export : meant) {
      exports.remove(export);
    }
  }

  private static Path socket(Arguments arguments) {
    return arguments.file("SOCKET").toAbsolutePath().normalize();
  }

  private static Json json(Export export) {
    return new Json()
        .with("path", export.terms().path())
        .with("socket", export.terms().socket().toString())
        .with("readOnly", export.terms().readOnly())
        .with("clients", export.clients())
        .with("dropped", export.dropped());
  }
}
