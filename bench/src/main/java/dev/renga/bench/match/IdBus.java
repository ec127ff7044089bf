package dev.renga.bench.match;

import dev.renga.node.Attributes;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** A bus whose modaliases are fields of hex digits, each after a tag. */
record IdBus(String name, List<Field> fields) {
  static final IdBus PCI =
      new IdBus(
          "pci",
          List.of(
              new Field("v", 8, "vendor-id"),
              new Field("d", 8, "device-id"),
              new Field("sv", 8, "subsystem-vendor-id"),
              new Field("sd", 8, "subsystem-id"),
              new Field("bc", 2, "class"),
              new Field("sc", 2, "subclass"),
              new Field("i", 2, "prog-if")));

  static final IdBus USB =
      new IdBus(
          "usb",
          List.of(
              new Field("v", 4, "vendor-id"),
              new Field("p", 4, "product-id"),
              new Field("d", 4, "release"),
              new Field("dc", 2, "class"),
              new Field("dsc", 2, "subclass"),
              new Field("dp", 2, "protocol"),
              new Field("ic", 2, "interface-class"),
              new Field("isc", 2, "interface-subclass"),
              new Field("ip", 2, "interface-protocol"),
              new Field("in", 2, "interface")));

  record Field(String tag, int digits, String attribute) {
    /** How many values it has. A PCI id is written with eight digits, but has 16 bits. */
    int values() {
      return digits == 2 ? 0x100 : 0x10000;
    }

    String format(long value) {
      return HexFormat.of().withUpperCase().toHexDigits(value, digits);
    }
  }

  /** The values from one to another, both included. */
  record Range(long first, long last) {}

  /**
   * For each field, the values that an alias accepts: none if it accepts all. Empty if no device's
   * modalias has its form.
   */
  Optional<List<List<Range>>> parse(String alias) {
    String form =
        fields.stream()
            .map(field -> field.tag + "([-0-9A-F*?\\[\\]]+)")
            .collect(Collectors.joining());
    Matcher parts = Pattern.compile(name + ":" + form).matcher(alias);
    if (!parts.matches()) {
      return Optional.empty();
    }
    List<List<Range>> accepted = new ArrayList<>();
    for (int i = 0; i < fields.size(); i++) {
      String glob = parts.group(i + 1);
      List<Range> ranges = glob.equals("*") ? List.of() : ranges(fields.get(i), glob);
      if (ranges.isEmpty() && !glob.equals("*")) {
        return Optional.empty();
      }
      accepted.add(ranges);
    }
    return Optional.of(accepted);
  }

  /** The attributes of a manifest clause that accepts the same. */
  String clause(List<List<Range>> accepted) {
    StringBuilder clause = new StringBuilder("bus=" + name);
    StringBuilder filter = new StringBuilder();
    for (int i = 0; i < fields.size(); i++) {
      String attribute = fields.get(i).attribute;
      List<Range> ranges = accepted.get(i);
      if (ranges.size() == 1 && ranges.get(0).first == ranges.get(0).last) {
        clause.append(";%s=0x%x".formatted(attribute, ranges.get(0).first));
      } else if (!ranges.isEmpty()) {
        filter.append(
            ranges.stream()
                .map(
                    one ->
                        "(&(%1$s>=0x%2$x)(%1$s<=0x%3$x))".formatted(attribute, one.first, one.last))
                .collect(Collectors.joining("", "(|", ")")));
      }
    }
    return filter.isEmpty() ? clause.toString() : clause + ";filter=\"(&" + filter + ")\"";
  }

  /**
   * Two devices for each alias: one that it accepts, and the same with one field off by one. What
   * the alias leaves open is taken from another, so that rules for whole classes match too.
   */
  List<Device> devices(List<List<List<Range>>> aliases, Random random) {
    List<Device> devices = new ArrayList<>();
    for (List<List<Range>> alias : aliases) {
      List<List<Range>> other = aliases.get(random.nextInt(aliases.size()));
      long[] values = new long[fields.size()];
      for (int i = 0; i < values.length; i++) {
        List<Range> ranges = alias.get(i).isEmpty() ? other.get(i) : alias.get(i);
        Range range =
            ranges.isEmpty()
                ? new Range(0, fields.get(i).values() - 1)
                : ranges.get(random.nextInt(ranges.size()));
        values[i] =
            random.nextBoolean() ? range.last : random.nextLong(range.first, range.last + 1);
      }
      devices.add(device(values));
      int off = random.nextInt(values.length);
      values[off] = (values[off] + 1) % fields.get(off).values();
      devices.add(device(values));
    }
    return devices;
  }

  private Device device(long[] values) {
    Attributes attributes = Attributes.ofBus(name);
    StringBuilder modalias = new StringBuilder(name + ":");
    for (int i = 0; i < values.length; i++) {
      Field field = fields.get(i);
      attributes = attributes.with(field.attribute, values[i]);
      modalias.append(field.tag).append(field.format(values[i]));
    }
    return new Device(attributes.with(Attributes.PATH, "/" + modalias), modalias.toString());
  }

  private static List<Range> ranges(Field field, String glob) {
    if (glob.matches("\\p{XDigit}{" + field.digits + "}\\*?")) {
      long value = Long.parseLong(glob.substring(0, field.digits), 16);
      return List.of(new Range(value, value));
    }
    Predicate<String> accepts =
        Pattern.compile(glob.replace("*", ".*").replace('?', '.')).asMatchPredicate();
    List<Range> ranges = new ArrayList<>();
    for (int value = 0; value < field.values(); value++) {
      if (accepts.test(field.format(value))) {
        boolean joins = !ranges.isEmpty() && ranges.get(ranges.size() - 1).last == value - 1;
        ranges.add(new Range(joins ? ranges.remove(ranges.size() - 1).first : value, value));
      }
    }
    return ranges;
  }
}
