package dev.renga.roster.internal.addon;

import dev.renga.attribute.TypedAttributes;
import dev.renga.attribute.TypedValue;
import dev.renga.node.Value;
import dev.renga.roster.AddOnInfo;
import dev.renga.roster.Icon;
import dev.renga.roster.VersionInfo;
import dev.renga.roster.internal.match.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.jar.Manifest;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.Constants;

/**
 * Format 1 of add-on info. Both places hold the same fields, which go by the names of their
 * attributes.
 */
final class Fields {
  static final String FORMAT = "renga.format";
  static final String SIGNATURE = "renga.signature";
  static final String RULES = "renga.rules";
  static final String FLAGS = "renga.flags";
  static final String VERSION = "renga.version";
  static final String SUITE_VERSION = "renga.suite-version";

  /** The size follows, and then any device after a dot. */
  static final String ICON = "renga.icon.";

  static final TypedValue THIS_FORMAT = new TypedValue.Text("1");

  /** In an installed copy, the attributes that were written into its manifest. */
  static final String APPLIED_HEADER = "Renga-Applied-Attributes";

  private static final String ICONS_HEADER = "Renga-Icons";
  private static final Map<String, String> HEADERS =
      new TreeMap<>(
          Map.of(
              FORMAT, "Renga-Info-Format",
              SIGNATURE, AddOnInfo.SIGNATURE_HEADER,
              FLAGS, AddOnInfo.FLAGS_HEADER,
              VERSION, "Renga-Version",
              SUITE_VERSION, "Renga-Suite-Version"));

  private Fields() {}

  static boolean isField(String name) {
    return HEADERS.containsKey(name) || name.equals(RULES) || name.startsWith(ICON);
  }

  static SortedMap<String, TypedValue> ofAttributes(Path file) throws IOException {
    SortedMap<String, TypedValue> fields = new TreeMap<>();
    TypedAttributes attributes = TypedAttributes.of(file);
    for (String name : attributes.names()) {
      if (isField(name)) {
        fields.put(name, TypedValue.decode(attributes.stored(name)));
      }
    }
    return fields;
  }

  static SortedMap<String, TypedValue> ofManifest(Map<String, String> headers) {
    SortedMap<String, TypedValue> fields = new TreeMap<>();
    HEADERS.forEach(
        (name, header) -> {
          String value = headers.get(header);
          if (value != null) {
            fields.put(name, new TypedValue.Text(value));
          }
        });
    List<String> rules = capabilities(headers.get(Constants.PROVIDE_CAPABILITY));
    rules.removeIf(clause -> !ClauseText.isRule(clause));
    if (!rules.isEmpty()) {
      fields.put(RULES, new TypedValue.Text(String.join("\n", rules)));
    }
    for (String icon : ClauseText.split(headers.getOrDefault(ICONS_HEADER, ""), ',')) {
      String[] parts = icon.split("\\s*;\\s*png=", 2);
      try {
        byte[] png = Base64.getMimeDecoder().decode(parts.length < 2 ? "" : parts[1]);
        fields.put(ICON + unescape(parts[0]), new TypedValue.Bytes(png));
      } catch (IllegalArgumentException malformed) {
        fields.put(ICON + parts[0], new TypedValue.Text(icon));
      }
    }
    return fields;
  }

  /** Makes a manifest hold just these fields. */
  static void toManifest(SortedMap<String, TypedValue> fields, Manifest manifest) {
    HEADERS.forEach((name, header) -> put(manifest, header, text(fields.get(name))));
    List<String> clauses =
        capabilities(manifest.getMainAttributes().getValue(Constants.PROVIDE_CAPABILITY));
    List<String> written = List.copyOf(clauses);
    clauses.removeIf(ClauseText::isRule);
    for (String rule : ClauseText.lines(text(fields.get(RULES)))) {
      clauses.add(written.contains(rule) ? rule : ClauseText.normal(rule));
    }
    put(manifest, Constants.PROVIDE_CAPABILITY, String.join(",", clauses));
    List<String> icons = new ArrayList<>();
    fields.forEach(
        (name, value) -> {
          if (name.startsWith(ICON) && value instanceof TypedValue.Bytes png) {
            String data = Base64.getEncoder().encodeToString(png.value());
            icons.add(escape(name.substring(ICON.length())) + ";png=\"" + data + "\"");
          }
        });
    put(manifest, ICONS_HEADER, String.join(",", icons));
  }

  /** Sets a header, or removes it if the value is empty. */
  static void put(Manifest manifest, String header, String value) {
    if (value.isEmpty()) {
      manifest.getMainAttributes().remove(new java.util.jar.Attributes.Name(header));
    } else {
      manifest.getMainAttributes().putValue(header, value.replaceAll("[\\r\\n\\x00]+", " "));
    }
  }

  /** A text without what shells and editors put around it. Nothing for a field that is not set. */
  static String text(@Nullable TypedValue value) {
    if (value instanceof TypedValue.Bytes) {
      throw new IllegalArgumentException("it is not UTF-8 text");
    }
    return value == null ? "" : value.toString().replace("\ufeff", "").trim();
  }

  static String signature(String text) {
    if (!text.matches("[\\w.+/-]{1,255}")) {
      throw new IllegalArgumentException(
          "a signature is 1 to 255 letters, digits and '.-_+/', not " + Words.quote(text));
    }
    return text;
  }

  static String ofVersion(VersionInfo version) {
    return "%s;short=%s;long=%s"
        .formatted(version.numbers(), escape(version.shortText()), escape(version.longText()));
  }

  static VersionInfo version(String text) {
    String[] parts = text.split(";", -1);
    Map<String, String> texts = new HashMap<>();
    for (String part : List.of(parts).subList(1, parts.length)) {
      String[] sides = part.strip().split("=", 2);
      if (sides.length != 2 || !Set.of("short", "long").contains(sides[0])) {
        throw new IllegalArgumentException(Words.quote(part) + " is neither short= nor long=");
      }
      texts.put(sides[0], unescape(sides[1]));
    }
    return VersionInfo.NONE
        .withNumbers(parts[0])
        .withTexts(texts.getOrDefault("short", ""), texts.getOrDefault("long", ""));
  }

  static String iconName(int size, Map<String, Value> device) {
    String text =
        new TreeMap<>(device)
            .entrySet().stream().map(Object::toString).collect(Collectors.joining(";"));
    if (!Icon.parseDevice(text).equals(device)) {
      throw new IllegalArgumentException("an icon cannot be for the device " + Words.quote(text));
    }
    return ICON + size + (text.isEmpty() ? "" : "." + text);
  }

  static Icon icon(String name, TypedValue value) {
    String[] parts = name.substring(ICON.length()).split("\\.", 2);
    byte[] png = value instanceof TypedValue.Bytes bytes ? bytes.value() : new byte[0];
    Icon icon = new Icon(png, Icon.parseDevice(parts.length < 2 ? "" : parts[1]));
    if (!parts[0].equals(Integer.toString(icon.size()))) {
      throw new IllegalArgumentException("the icon has " + icon.size() + " pixels a side");
    }
    return icon;
  }

  private static List<String> capabilities(@Nullable String header) {
    return ClauseText.split(header == null ? "" : header, ',');
  }

  /** Spells with a percent sign what would end a part, a clause or a line. */
  static String escape(String text) {
    return Pattern.compile("[%;,\"\\\\\\x00-\\x1f\\x7f]|^ | $")
        .matcher(text)
        .replaceAll(found -> "%%%02x".formatted((int) found.group().charAt(0)));
  }

  static String unescape(String text) {
    return Pattern.compile("%([0-7]\\p{XDigit})")
        .matcher(text)
        .replaceAll(
            found ->
                Matcher.quoteReplacement(Character.toString(Integer.parseInt(found.group(1), 16))));
  }
}
