package dev.renga.console.internal;

import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.node.Value;
import dev.renga.roster.Candidate;
import dev.renga.roster.Provider;
import java.util.List;
import java.util.Locale;

/** How several commands put the same thing. */
final class Words {
  private Words() {}

  /** A constant's name as listings show it, such as {@code multi-driver}. */
  static String of(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  static String hex(long unsigned) {
    return "0x" + Long.toHexString(unsigned);
  }

  /** A value as a rule would state it: an integer in hex, unless it is a single digit. */
  static String value(Value value) {
    return value instanceof Value.Unsigned integer && Long.compareUnsigned(integer.bits(), 10) >= 0
        ? hex(integer.bits())
        : value.toString();
  }

  /** A size in the largest binary unit that it reaches. */
  static String bytes(long size) {
    int unit = Math.max(0, (Long.SIZE - 1 - Long.numberOfLeadingZeros(size)) / 10);
    if (unit == 0) {
      return size + " B";
    }
    long scale = 1L << (10 * unit);
    String number =
        size % scale == 0
            ? Long.toString(size / scale)
            : String.format(Locale.ROOT, "%.1f", (double) size / (double) scale);
    return number + " " + " KMGTPE".charAt(unit) + "iB";
  }

  /** The names of a node's usable drivers, best first. */
  static List<String> candidates(NodeInfo node) {
    return node.candidates().stream().flatMap(each -> each.driver().stream()).distinct().toList();
  }

  /** A candidate's driver with its version. */
  static String driver(Candidate candidate) {
    String version = candidate.provider().map(Provider::version).orElse("");
    return candidate.driver().map(name -> (name + " " + version).strip()).orElse("(no driver)");
  }

  /** A node's state with its driver and reason, such as {@code attached (driver plic)}. */
  static String status(NodeInfo node) {
    return state(node.state(), node.reason().orElse(""))
        + node.driver().map(driver -> " (driver " + driver + ")").orElse("");
  }

  /** A state and its reason, unless the reason names the state itself. */
  static String state(NodeState state, String reason) {
    if (reason.isEmpty()) {
      return state.toString();
    }
    return (": " + reason).contains(": " + state + " ") ? reason : state + ": " + reason;
  }
}
