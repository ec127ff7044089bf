package dev.renga.roster.internal.addon;

import dev.renga.attribute.TypedValue;
import dev.renga.node.Attributes;
import dev.renga.roster.AddOnFlags;
import dev.renga.roster.AddOnInfo;
import dev.renga.roster.Icon;
import dev.renga.roster.Rule;
import dev.renga.roster.VersionInfo;
import dev.renga.roster.internal.match.CompiledRule;
import dev.renga.roster.internal.match.Words;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.osgi.framework.Constants;
import org.osgi.framework.Version;

/** Fields, read. One that cannot be used is a problem, and spoils no other. */
final class Info implements AddOnInfo {
  /** The tests of a filter that any device of a bus passes. */
  private static final Pattern VAGUE = Pattern.compile("\\(\\s*(bus\\s*=[^()]*|[^()=]+=\\*)\\)");

  private final SortedMap<String, TypedValue> fields;
  private final List<String> attributes;
  private final List<String> problems = new ArrayList<>();
  private final List<CompiledRule> rules = new ArrayList<>();
  private final List<Icon> icons = new ArrayList<>();
  private final String signature;
  private final AddOnFlags flags;
  private final VersionInfo version;
  private final Optional<VersionInfo> suiteVersion;
  private final List<String> attributeProblems = new ArrayList<>();

  /**
   * Reads the fields.
   *
   * @param headers the manifest's, for the defaults
   * @param attributes the names of the fields that came from attributes
   */
  Info(
      Map<String, String> headers,
      SortedMap<String, TypedValue> given,
      Collection<String> attributes) {
    this.attributes = List.copyOf(attributes);
    this.fields = new TreeMap<>(given);
    read(Fields.FORMAT, Info::format);
    String name = headers.getOrDefault(Constants.BUNDLE_SYMBOLICNAME, "").split(";", 2)[0].strip();
    signature = read(Fields.SIGNATURE, Fields::signature).orElse(name);
    flags = read(Fields.FLAGS, AddOnFlags::parse).orElse(AddOnFlags.DEFAULT);
    version = read(Fields.VERSION, Fields::version).orElseGet(() -> versionOf(headers));
    suiteVersion = read(Fields.SUITE_VERSION, Fields::version);
    for (String clause : read(Fields.RULES, Info::clauses).orElse(List.of())) {
      attempt(Fields.RULES, () -> ClauseText.compile(clause)).ifPresent(rules::add);
    }
    fields.forEach(
        (field, value) -> {
          if (field.startsWith(Fields.ICON)) {
            attempt(field, () -> Fields.icon(field, value)).ifPresent(icons::add);
          }
        });
    icons.sort(Comparator.comparingInt(icon -> -icon.device().size()));
  }

  private static List<String> clauses(String text) {
    if (text.isEmpty()) {
      throw new IllegalArgumentException("it is empty");
    }
    return ClauseText.lines(text);
  }

  static String format(String text) {
    if (!text.equals(Fields.THIS_FORMAT.toString())) {
      throw new IllegalArgumentException(
          "the add-on info has format " + Words.quote(text) + ", and only 1 is known here");
    }
    return text;
  }

  private <T> Optional<T> read(String field, Function<String, T> parser) {
    return fields.containsKey(field)
        ? attempt(field, () -> parser.apply(Fields.text(fields.get(field))))
        : Optional.empty();
  }

  private <T> Optional<T> attempt(String field, Supplier<T> reading) {
    try {
      return Optional.of(reading.get());
    } catch (IllegalArgumentException bad) {
      boolean attribute = attributes.contains(field);
      String line =
          Words.oneLine(
              (attribute ? "its attribute " : "its manifest's ") + field + ": " + bad.getMessage());
      problems.add(line);
      if (attribute) {
        attributeProblems.add(line);
      }
      return Optional.empty();
    }
  }

  private static VersionInfo versionOf(Map<String, String> headers) {
    Version own = Version.parseVersion(headers.get(Constants.BUNDLE_VERSION));
    String name = headers.getOrDefault(Constants.BUNDLE_NAME, "");
    String description = headers.getOrDefault(Constants.BUNDLE_DESCRIPTION, "");
    return new VersionInfo(
        own.getMajor(),
        own.getMinor(),
        own.getMicro(),
        own.getQualifier().isEmpty() ? VersionInfo.Variety.FINAL : VersionInfo.Variety.DEVELOPMENT,
        0,
        name.substring(0, Math.min(name.length(), VersionInfo.MAX_SHORT)),
        description.substring(0, Math.min(description.length(), VersionInfo.MAX_LONG)));
  }

  /** Those of the problems that lie in attributes. */
  List<String> attributeProblems() {
    return attributeProblems;
  }

  @Override
  public String signature() {
    return signature;
  }

  @Override
  public List<Rule> rules() {
    return rules.stream().map(CompiledRule::rule).toList();
  }

  @Override
  public boolean supports(Attributes device) {
    return rules.stream().anyMatch(rule -> rule.matches(device) && !isCatchAll(rule.rule()));
  }

  @Override
  public boolean isSupported(Attributes device) {
    return rules.stream().anyMatch(rule -> rule.matches(device));
  }

  private static boolean isCatchAll(Rule rule) {
    return rule.conditions().stream().allMatch(one -> one.name().equals(Attributes.BUS))
        && !VAGUE.matcher(rule.filter().orElse("")).replaceAll("").contains("=");
  }

  @Override
  public AddOnFlags flags() {
    return flags;
  }

  @Override
  public VersionInfo version() {
    return version;
  }

  @Override
  public Optional<VersionInfo> suiteVersion() {
    return suiteVersion;
  }

  @Override
  public List<Icon> icons() {
    return List.copyOf(icons);
  }

  @Override
  public List<String> attributes() {
    return attributes;
  }

  @Override
  public List<String> problems() {
    return List.copyOf(problems);
  }
}
