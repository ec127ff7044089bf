package dev.renga.console.internal;

import dev.renga.console.Arguments;
import dev.renga.console.Json;
import dev.renga.console.Table;
import dev.renga.roster.AddOnInfo;
import dev.renga.roster.AddOns;
import dev.renga.roster.Icon;
import dev.renga.roster.VersionInfo;
import java.util.Base64;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Add-on info, as rows and as JSON. */
final class AddOnShapes {
  private AddOnShapes() {}

  /** Adds all but the rules and the problems, which a driver has in any case. */
  static Json json(AddOnInfo info, Json into) {
    return into.with("signature", info.signature())
        .with(
            "flags",
            new Json()
                .with("attach", info.flags().reach())
                .with("stayStarted", info.flags().staysStarted()))
        .with("versionInfo", json(info.version()))
        .with("suiteVersionInfo", info.suiteVersion().map(AddOnShapes::json))
        .with("icons", info.icons().stream().map(AddOnShapes::json))
        .with("fromAttributes", info.attributes());
  }

  private static Json json(VersionInfo version) {
    return new Json()
        .with("major", version.major())
        .with("middle", version.middle())
        .with("minor", version.minor())
        .with("variety", version.variety())
        .with("internal", version.internal())
        .with("short", version.shortText())
        .with("long", version.longText());
  }

  private static Json json(Icon icon) {
    Json device = new Json();
    icon.device().forEach((name, value) -> device.with(name, Shapes.value(value)));
    return new Json()
        .with("size", icon.size())
        .with("device", device)
        .with("png", Base64.getEncoder().encodeToString(icon.png()));
  }

  static void rows(AddOnInfo info, Table table) {
    table
        .row("signature", info.signature())
        .row("flags", info.flags().toString())
        .field("version", lines(info.version()))
        .field("suite", info.suiteVersion().map(AddOnShapes::lines).orElse(List.of()))
        .field("icons", info.icons().stream().map(AddOnShapes::line).toList())
        .field("attributes", info.attributes());
  }

  private static List<String> lines(VersionInfo version) {
    return Stream.of(version.numbers(), version.shortText(), version.longText())
        .flatMap(String::lines)
        .toList();
  }

  private static String line(Icon icon) {
    String device =
        icon.device().entrySet().stream().map(Object::toString).collect(Collectors.joining("; "));
    return icon.size() + " pixels" + (device.isEmpty() ? "" : ", for " + device);
  }

  /** The place that a flag names; both if it is not given. */
  static AddOns.Place place(Arguments arguments, String flag) {
    String word = arguments.find(flag).orElse("both");
    return Stream.of(AddOns.Place.values())
        .filter(place -> place.name().equalsIgnoreCase(word.strip()))
        .findFirst()
        .orElseThrow(
            () -> arguments.error(flag + " is attributes, manifest or both, not '" + word + "'"));
  }
}
