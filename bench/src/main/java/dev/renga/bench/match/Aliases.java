package dev.renga.bench.match;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The {@code of:}, {@code pci:} and {@code usb:} lines of {@code modules.alias}, as rules. */
final class Aliases {
  /** The kernel writes each entry twice, for the end and for the middle of a compatible list. */
  private static final Pattern OF =
      Pattern.compile("of:N([^T]*)T([^C]*)(?:C([^*]+?)(?:C\\*)?|C\\*)?");

  /** By module, the attributes of its manifest clauses. */
  final Map<String, Set<String>> clauses = new TreeMap<>();

  /** The aliases that no device can have: plain names, and those with a digit missing. */
  final List<String> leftOut = new ArrayList<>();

  private final Map<IdBus, List<List<List<IdBus.Range>>>> byBus = new HashMap<>();

  Aliases(Path file) throws IOException {
    for (String line : Files.readAllLines(file)) {
      if (line.matches("alias (of|pci|usb):.*")) {
        int split = line.lastIndexOf(' ');
        String alias = line.substring("alias ".length(), split);
        Optional<String> clause = alias.startsWith("of:") ? fdtClause(alias) : idClause(alias);
        if (clause.isPresent()) {
          clauses
              .computeIfAbsent(line.substring(split + 1), unused -> new LinkedHashSet<>())
              .add(clause.get());
        } else {
          leftOut.add(alias);
        }
      }
    }
  }

  /** Seeded devices for a bus, made from its aliases. */
  List<Device> devices(IdBus bus) {
    return bus.devices(byBus.getOrDefault(bus, List.of()), new Random(1));
  }

  private Optional<String> idClause(String alias) {
    IdBus bus = alias.startsWith("pci:") ? IdBus.PCI : IdBus.USB;
    Optional<List<List<IdBus.Range>>> accepted = bus.parse(alias);
    accepted.ifPresent(byBus.computeIfAbsent(bus, unused -> new ArrayList<>())::add);
    return accepted.map(bus::clause);
  }

  private static Optional<String> fdtClause(String alias) {
    Matcher parts = OF.matcher(alias);
    if (!parts.matches()) {
      return Optional.empty();
    }
    String filter = wildcard("fdt.name", parts.group(1)) + wildcard("device_type", parts.group(2));
    return Optional.of(
        "bus=fdt"
            + (parts.group(3) == null ? "" : ";compatible=\"" + parts.group(3) + "\"")
            + (filter.isEmpty() ? "" : ";filter=\"(&" + filter + ")\""));
  }

  private static String wildcard(String attribute, String glob) {
    return glob.equals("*") ? "" : "(" + attribute + "=" + glob + ")";
  }
}
