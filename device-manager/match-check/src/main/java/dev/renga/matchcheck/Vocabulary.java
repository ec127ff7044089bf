package dev.renga.matchcheck;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.renga.node.Attributes;
import dev.renga.roster.Rule;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.InvalidSyntaxException;

/** The buses, attributes and compatible strings that are known, and what a clause gets wrong. */
final class Vocabulary {
  private static final String COMPATIBLE = "compatible";
  private static final Map<String, List<String>> ATTRIBUTES =
      Map.of(
          "root", List.of("machine"),
          "fdt", List.of(COMPATIBLE, "fdt.path", "fdt.name", "device_type"),
          "virtio", List.of("device-id", "vendor-id", "transport"),
          "pci",
              List.of(
                  "vendor-id",
                  "device-id",
                  "subsystem-vendor-id",
                  "subsystem-id",
                  "class",
                  "subclass",
                  "prog-if",
                  "revision",
                  "pci.address"));

  /** Buses whose attributes are not checked. */
  private static final List<String> OTHER_BUSES =
      List.of("block", "content", "disk-image", "partition", "vhost-user");

  /** One comparison in a filter: its attribute, its operator and its value. */
  private static final Pattern TEST =
      Pattern.compile("(?<!\\\\)\\(\\s*([^()&|!=<>~]+?)\\s*([<>~]?=)([^()]*)");

  private static final List<String> COMPATIBLES = readCompatibles();

  private final List<String> meant;

  /** Takes the names that the author vouches for. */
  Vocabulary(List<String> meant) {
    this.meant = meant.stream().filter(name -> !name.isEmpty()).toList();
  }

  List<String> mistakesIn(Clause clause) {
    List<String> mistakes = new ArrayList<>();
    try {
      Rule.forDriver(clause.get("driver"));
    } catch (IllegalArgumentException e) {
      mistakes.add(String.valueOf(e.getMessage()));
    }
    if (!clause.typed()) {
      List<String> buses =
          Stream.concat(ATTRIBUTES.keySet().stream(), OTHER_BUSES.stream()).sorted().toList();
      unknown("there is no bus", clause.get(Attributes.BUS), buses).ifPresent(mistakes::add);
    }
    if (clause.attributes().containsKey(COMPATIBLE)) {
      misspelt(clause.get(COMPATIBLE)).ifPresent(mistakes::add);
    }
    if (!clause.get("filter").isEmpty()) {
      checkFilter(clause.get("filter"), clause.get(Attributes.BUS), mistakes);
    }
    return mistakes;
  }

  private void checkFilter(String filter, String bus, List<String> mistakes) {
    if (!parses(filter)) {
      String fix =
          Stream.of("(" + filter + ")", filter + ")", "(&" + filter + ")")
              .filter(Vocabulary::parses)
              .findFirst()
              .map(mended -> "did you mean \"" + mended + "\"?")
              .orElse("write it as in \"(&(vendor-id=0x1af4)(!(revision<=1)))\"");
      mistakes.add("the filter \"" + filter + "\" is not an LDAP filter; " + fix);
      return;
    }
    List<String> own = ATTRIBUTES.get(bus);
    for (Matcher test = TEST.matcher(filter); own != null && test.find(); ) {
      List<String> all =
          Stream.concat(own.stream(), Stream.of(Attributes.BUS, Attributes.PATH)).toList();
      unknown("the bus " + bus + " has no attribute", test.group(1), all).ifPresent(mistakes::add);
      if ((test.group(1) + test.group(2)).equals(COMPATIBLE + "=")
          && !test.group(3).contains("*")) {
        misspelt(test.group(3)).ifPresent(mistakes::add);
      }
    }
  }

  private static boolean parses(String filter) {
    try {
      FrameworkUtil.createFilter(filter);
      return true;
    } catch (InvalidSyntaxException e) {
      return false;
    }
  }

  private Optional<String> unknown(String complaint, String name, List<String> known) {
    if (known.contains(name) || meant.contains(name)) {
      return Optional.empty();
    }
    String fix =
        known.stream()
            .filter(other -> isSlip(name, other))
            .findFirst()
            .map(near -> "did you mean \"" + near + "\"?")
            .orElse("use one of " + String.join(", ", known) + ".");
    return Optional.of(complaint + " \"" + name + "\"; " + fix + vouching(name));
  }

  /** Any string may be some board's. One with other digits is another chip, and no slip. */
  private Optional<String> misspelt(String compatible) {
    if (COMPATIBLES.contains(compatible) || meant.contains(compatible)) {
      return Optional.empty();
    }
    if (compatible.isBlank()) {
      return Optional.of("compatible is empty; dev:info NODE shows a node's strings");
    }
    return COMPATIBLES.stream()
        .filter(known -> digits(known).equals(digits(compatible)) && isSlip(compatible, known))
        .findFirst()
        .map(
            near ->
                "compatible \"%s\" looks misspelt; did you mean \"%s\"?%s"
                    .formatted(compatible, near, vouching(compatible)));
  }

  private static String vouching(String name) {
    return " If it is right, compile with -A" + MatchCheck.KNOWN + "=" + name;
  }

  /** Whether, case and punctuation aside, one letter is wrong, missing, extra or out of order. */
  private static boolean isSlip(String typed, String known) {
    String one = typed.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]", "");
    String other = known.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]", "");
    int same = Arrays.mismatch(one.toCharArray(), other.toCharArray());
    if (same < 0) {
      return true;
    }
    String rest = one.substring(same);
    String wanted = other.substring(same);
    return after(rest, 1).equals(after(wanted, 1))
        || after(rest, 1).equals(wanted)
        || rest.equals(after(wanted, 1))
        || (rest.length() >= 2
            && wanted.equals("" + rest.charAt(1) + rest.charAt(0) + after(rest, 2)));
  }

  private static String after(String text, int count) {
    return text.substring(Math.min(count, text.length()));
  }

  private static String digits(String text) {
    return text.replaceAll("[^0-9]", "");
  }

  private static List<String> readCompatibles() {
    try (InputStream in = Vocabulary.class.getResourceAsStream("compatible.txt")) {
      return new String(in.readAllBytes(), UTF_8).lines().filter(l -> !l.startsWith("#")).toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
