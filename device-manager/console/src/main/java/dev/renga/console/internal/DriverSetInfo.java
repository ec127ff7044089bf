package dev.renga.console.internal;

import dev.renga.console.Arguments;
import dev.renga.console.CommandException;
import dev.renga.node.Value;
import dev.renga.roster.AddOnEdit;
import dev.renga.roster.AddOnFlags;
import dev.renga.roster.AddOns;
import dev.renga.roster.Icon;
import dev.renga.roster.VersionInfo;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.felix.service.command.Descriptor;

/** {@code driver:set-info}. */
final class DriverSetInfo extends RengaCommand {
  DriverSetInfo(String name, Services services) {
    super(name, services);
  }

  @Descriptor("change a bundle file's signature, rules, flags, version info or icons, all or none")
  public void setInfo(
      @Descriptor(
              """
          JAR [--to PLACE] CHANGE [CHANGE]
                JAR                   a bundle's file
                --to PLACE            attributes, manifest or both, which is the default
                --signature TEXT      what bundles that do the same job share
                --add-rule RULE       one more device, such as 'device-id=0x2a'
                --remove-rule RULE    one fewer
                --rules RULES         all of them: renga.driver clauses, as in a manifest
                --flags FLAGS         many, single or exclusive; and stay-started
                --version VERSION     such as '1.2.3 beta 7'
                --short TEXT          the version's short text
                --long TEXT           its long text
                --suite-version VERSION  the same for the driver's suite
                --suite-short TEXT    the suite's short text
                --suite-long TEXT     its long text
                --icon FILE           a PNG of 16 or 32 pixels a side
                --no-icons            remove the icons
                --device DEVICE       whose icon is meant, such as 'bus=virtio; device-id=4'
                --clear-attributes    first drop the attributes, so that the manifest counts\
          """)
          Arguments arguments)
      throws IOException, InterruptedException {
    Path jar = arguments.file("JAR");
    AddOns.Place place = AddOnShapes.place(arguments, "--to");
    List<Consumer<AddOnEdit>> changes;
    try {
      changes = changes(arguments);
    } catch (IllegalArgumentException bad) {
      throw new CommandException(String.valueOf(bad.getMessage()), bad);
    }
    if (changes.isEmpty()) {
      throw arguments.error("nothing to change; --help lists the changes");
    }
    AddOns addOns = services.roster().addOns();
    addOns.edit(jar, place, edit -> changes.forEach(change -> change.accept(edit)));
    services.settle();
    List<String> above = addOns.read(jar, AddOns.Place.BOTH).attributes();
    if (place == AddOns.Place.MANIFEST && !above.isEmpty()) {
      arguments.out().warn("its attributes still come first: " + String.join(", ", above));
    }
  }

  private static List<Consumer<AddOnEdit>> changes(Arguments arguments) throws IOException {
    List<Consumer<AddOnEdit>> changes = new ArrayList<>();
    if (arguments.has("--clear-attributes")) {
      changes.add(AddOnEdit::clearAttributes);
    }
    BiConsumer<String, BiConsumer<AddOnEdit, String>> on =
        (flag, change) ->
            arguments.find(flag).ifPresent(text -> changes.add(edit -> change.accept(edit, text)));
    on.accept("--signature", (edit, text) -> edit.setSignature(text.strip()));
    on.accept(
        "--rules",
        (edit, text) -> edit.setRules(List.of(text.split("\\R|,\\s*(?=renga\\.driver\\s*;)"))));
    on.accept("--add-rule", AddOnEdit::addRule);
    on.accept("--remove-rule", AddOnEdit::removeRule);
    on.accept("--flags", (edit, text) -> edit.setFlags(AddOnFlags.parse(text)));
    if (Stream.of("--version", "--short", "--long").anyMatch(arguments::has)) {
      changes.add(edit -> edit.setVersion(changed(edit.info().version(), arguments, "--")));
    }
    if (Stream.of("--suite-version", "--suite-short", "--suite-long").anyMatch(arguments::has)) {
      changes.add(
          edit ->
              edit.setSuiteVersion(
                  changed(
                      edit.info().suiteVersion().orElse(VersionInfo.NONE), arguments, "--suite-")));
    }
    Map<String, Value> device = Icon.parseDevice(arguments.find("--device").orElse(""));
    if (arguments.has("--no-icons")) {
      changes.add(edit -> edit.removeIcons(device));
    }
    if (arguments.has("--icon")) {
      Icon icon = icon(arguments.file("--icon"), device);
      changes.add(edit -> edit.setIcon(icon));
    } else if (arguments.has("--device") && !arguments.has("--no-icons")) {
      throw arguments.error("--device goes with --icon or --no-icons; --add-rule adds a device");
    }
    return changes;
  }

  private static VersionInfo changed(VersionInfo old, Arguments arguments, String prefix) {
    return arguments
        .find(prefix + "version")
        .map(old::withNumbers)
        .orElse(old)
        .withTexts(
            arguments.find(prefix + "short").orElse(old.shortText()),
            arguments.find(prefix + "long").orElse(old.longText()));
  }

  private static Icon icon(Path file, Map<String, Value> device) throws IOException {
    if (!Files.isRegularFile(file)) {
      throw new CommandException("cannot use " + file + ": there is no such plain file");
    }
    try (InputStream in = Files.newInputStream(file)) {
      return new Icon(in.readNBytes(Icon.MAX_BYTES + 1), device);
    } catch (IllegalArgumentException bad) {
      throw new CommandException("cannot use " + file + ": " + bad.getMessage(), bad);
    }
  }
}
