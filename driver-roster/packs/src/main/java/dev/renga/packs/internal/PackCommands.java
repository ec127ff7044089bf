package dev.renga.packs.internal;

import dev.renga.console.Arguments;
import dev.renga.console.CommandException;
import dev.renga.console.CommandNames;
import dev.renga.console.Commands;
import dev.renga.console.Json;
import dev.renga.console.Text;
import java.io.IOException;
import java.nio.file.Path;
import org.apache.felix.service.command.Descriptor;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.ServiceScope;

/** The commands that make and open packs. */
@Component(service = Commands.class, scope = ServiceScope.PROTOTYPE)
@CommandNames({"driver:pack", "driver:unpack"})
public final class PackCommands extends Commands {
  private static final int MAX_THREADS = 1024;

  /** {@code driver:pack}. */
  @Descriptor("put bundles and folders, with their attributes, into a .tar.bz2")
  public void pack(
      @Descriptor(
              """
              FILE JAR... [--threads N] [--json]
                  FILE         the pack to write, such as drivers.tar.bz2
                  JAR...       bundles, other files, and folders
                  --threads N  how many threads compress; by default, one for each core
                  --json       print JSON""")
          Arguments arguments)
      throws InterruptedException {
    Path file = arguments.file("FILE");
    long threads =
        arguments.size("--threads").orElse((long) Runtime.getRuntime().availableProcessors());
    if (threads < 1 || threads > MAX_THREADS) {
      throw arguments.error("--threads takes 1 to " + MAX_THREADS);
    }
    Summary summary;
    try {
      summary =
          Packer.pack(file, arguments.restAsFiles(), (int) threads, bar(arguments, "packing"));
    } catch (IOException failed) {
      throw failure("cannot write " + file, failed);
    }
    if (arguments.wantsJson()) {
      arguments.out().json(json(summary));
    } else {
      arguments.out().line("packed " + words(summary) + " into " + file);
    }
  }

  /** {@code driver:unpack}. */
  @Descriptor("check a pack, and then unpack it with its attributes")
  public void unpack(
      @Descriptor(
              """
              FILE DIR [--no-attributes] [--json]
                  FILE             a pack, or any .tar.bz2
                  DIR              the folder, made if need be; files of the same names are replaced
                  --no-attributes  leave them out, as for a file system that has none
                  --json           print JSON""")
          Arguments arguments)
      throws InterruptedException {
    Path file = arguments.file("FILE");
    Path folder = arguments.file("DIR");
    boolean withAttributes = !arguments.has("--no-attributes");
    Extraction.Outcome outcome;
    try {
      outcome = Extraction.unpack(file, folder, withAttributes, bar(arguments, "unpacking"));
    } catch (IOException failed) {
      throw failure("cannot unpack " + file, failed);
    }
    Summary summary = outcome.summary();
    if (arguments.wantsJson()) {
      arguments.out().json(json(summary).with("replaced", outcome.replaced()));
    } else {
      arguments
          .out()
          .line(
              "unpacked "
                  + words(summary)
                  + (" into " + folder)
                  + (outcome.replaced() > 0 ? ", replacing " + outcome.replaced() : "")
                  + (summary.sha256().isPresent() ? "; checksums match" : "; it has no checksums"));
    }
  }

  private static Progress bar(Arguments arguments, String label) {
    return (done, total) -> arguments.out().progress(label, done, total);
  }

  private static CommandException failure(String what, IOException cause)
      throws InterruptedException {
    if (Thread.currentThread().isInterrupted()) {
      throw new InterruptedException();
    }
    return new CommandException(what + ": " + CommandException.describe(cause), cause);
  }

  private static String words(Summary summary) {
    return "%s, %s and %s"
        .formatted(
            Text.count(summary.files(), "file"),
            Text.count(summary.folders(), "folder"),
            Text.count(summary.attributes(), "attribute"));
  }

  private static Json json(Summary summary) {
    return new Json()
        .with("files", summary.files())
        .with("folders", summary.folders())
        .with("bytes", summary.bytes())
        .with("attributes", summary.attributes())
        .with("sha256", summary.sha256());
  }
}
