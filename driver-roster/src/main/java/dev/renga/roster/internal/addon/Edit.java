package dev.renga.roster.internal.addon;

import dev.renga.attribute.TypedValue;
import dev.renga.node.Attributes;
import dev.renga.node.Value;
import dev.renga.roster.AddOnEdit;
import dev.renga.roster.AddOnFlags;
import dev.renga.roster.AddOns;
import dev.renga.roster.Icon;
import dev.renga.roster.Rule;
import dev.renga.roster.VersionInfo;
import dev.renga.roster.internal.match.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/** The fields of one file's two places, as they are read and then changed. */
final class Edit implements AddOnEdit {
  final SortedMap<String, TypedValue> attributes;
  final SortedMap<String, TypedValue> manifest;

  private final Map<String, String> headers;
  private final AddOns.Place place;

  Edit(Map<String, String> headers, SortedMap<String, TypedValue> attributes, AddOns.Place place) {
    this.headers = headers;
    this.attributes = new TreeMap<>(attributes);
    this.manifest = Fields.ofManifest(headers);
    this.place = place;
  }

  /** The fields in force: the manifest's, beneath those of the attributes. */
  SortedMap<String, TypedValue> fields() {
    SortedMap<String, TypedValue> fields = new TreeMap<>(manifest);
    if (place != AddOns.Place.MANIFEST) {
      fields.putAll(attributes);
    }
    return fields;
  }

  @Override
  public Info info() {
    return new Info(
        headers, fields(), place == AddOns.Place.MANIFEST ? Set.of() : attributes.keySet());
  }

  @Override
  public void setSignature(String signature) {
    set(Fields.SIGNATURE, Fields.signature(signature));
  }

  @Override
  public void setRules(List<String> clauses) {
    List<Rule> before = info().rules();
    storeRules(clauses.stream().map(clause -> ClauseText.complete(clause, before)).toList());
  }

  @Override
  public void addRule(String typed) {
    String clause = ClauseText.complete(typed, info().rules());
    List<String> clauses = clausesOtherThan(ClauseText.compile(clause).rule());
    clauses.add(clause);
    storeRules(clauses);
  }

  @Override
  public void removeRule(String typed) {
    Rule rule = ClauseText.compile(ClauseText.complete(typed, info().rules())).rule();
    List<String> left = clausesOtherThan(rule);
    if (left.size() == clauses().size()) {
      throw new IllegalArgumentException("it has no rule for " + Words.quote(typed));
    }
    storeRules(left);
  }

  private List<String> clauses() {
    return ClauseText.lines(Fields.text(fields().get(Fields.RULES)));
  }

  private List<String> clausesOtherThan(Rule rule) {
    List<String> others = new ArrayList<>(clauses());
    others.removeIf(clause -> isFor(clause, rule));
    return others;
  }

  private static boolean isFor(String clause, Rule rule) {
    try {
      return ClauseText.sameDevices(ClauseText.compile(clause).rule(), rule);
    } catch (IllegalArgumentException bad) {
      return false;
    }
  }

  private void storeRules(List<String> clauses) {
    if (clauses.isEmpty()) {
      throw new IllegalArgumentException(
          "no rule would be left; driver:disable keeps a driver off");
    }
    set(Fields.RULES, String.join("\n", clauses));
    Info now = info();
    now.icons().stream()
        .filter(icon -> !isOfSupported(icon, now))
        .forEach(icon -> removeIcon(icon.device()));
  }

  @Override
  public void setFlags(AddOnFlags flags) {
    set(Fields.FLAGS, flags.toString());
  }

  @Override
  public void setVersion(VersionInfo version) {
    set(Fields.VERSION, Fields.ofVersion(version));
  }

  @Override
  public void setSuiteVersion(VersionInfo version) {
    set(Fields.SUITE_VERSION, Fields.ofVersion(version));
  }

  @Override
  public void setIcon(Icon icon) {
    if (!isOfSupported(icon, info())) {
      throw new IllegalArgumentException(
          "no rule of it matches the icon's device " + icon.device() + "; name the bus too");
    }
    set(Fields.iconName(icon.size(), icon.device()), new TypedValue.Bytes(icon.png()));
  }

  private static boolean isOfSupported(Icon icon, Info info) {
    Attributes device = Attributes.ofBus("");
    for (Map.Entry<String, Value> attribute : icon.device().entrySet()) {
      device = device.with(attribute.getKey(), attribute.getValue());
    }
    return icon.device().isEmpty() || info.isSupported(device);
  }

  @Override
  public void removeIcons(Map<String, Value> device) {
    if (!removeIcon(device)) {
      throw new IllegalArgumentException("it has no such icon there");
    }
  }

  private boolean removeIcon(Map<String, Value> device) {
    boolean any = false;
    for (SortedMap<String, TypedValue> fields : written()) {
      any |=
          fields
              .keySet()
              .removeAll(Set.of(Fields.iconName(16, device), Fields.iconName(32, device)));
    }
    return any;
  }

  @Override
  public void clearAttributes() {
    attributes.clear();
  }

  private void set(String field, String text) {
    set(field, new TypedValue.Text(text));
  }

  private void set(String field, TypedValue value) {
    for (SortedMap<String, TypedValue> fields : written()) {
      fields.put(Fields.FORMAT, Fields.THIS_FORMAT);
      fields.put(field, value);
    }
  }

  private List<SortedMap<String, TypedValue>> written() {
    return switch (place) {
      case ATTRIBUTES -> List.of(attributes);
      case MANIFEST -> List.of(manifest);
      case BOTH -> List.of(attributes, manifest);
    };
  }
}
