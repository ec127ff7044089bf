package dev.renga.roster.internal.match;

import dev.renga.roster.Rule;
import java.util.Arrays;
import java.util.Map;

/** One driver of one source. It stands at most once among a node's candidates. */
final class Offer {
  private final RuleSource source;
  private final Rule firstRule;
  private final String driver;
  private final int[] numbers = new int[3];
  private final String qualifier;

  Offer(RuleSource source, Rule firstRule) {
    this.source = source;
    this.firstRule = firstRule;
    this.driver = firstRule.driver().orElse("");
    String version = source.provider().isPresent() ? source.provider().get().version() : "0";
    String[] parts = version.split("\\.", 4);
    for (int i = 0; i < Math.min(parts.length, numbers.length); i++) {
      numbers[i] = Integer.parseInt(parts[i]);
    }
    this.qualifier = parts.length > numbers.length ? parts[numbers.length] : "";
  }

  RuleSource source() {
    return source;
  }

  /** The driver's name, which is empty for rules that leave nodes empty. */
  String driver() {
    return driver;
  }

  boolean hasCode() {
    return source.provider().isPresent();
  }

  boolean isInstalled() {
    return hasCode() && source.provider().get().bundleId() != RuleSource.NO_BUNDLE;
  }

  /** Whether the other comes from the same version of the same bundle. */
  boolean isTwinOf(Offer other) {
    return compare(other) == 0;
  }

  /** Gives a rule from elsewhere the options, such as the component, that this driver states. */
  Rule adopt(Rule pin) {
    Rule adopted = pin;
    for (Map.Entry<String, String> option : firstRule.options().entrySet()) {
      if (!pin.options().containsKey(option.getKey())) {
        adopted = adopted.withOption(option.getKey(), option.getValue());
      }
    }
    return adopted;
  }

  /** Orders by driver name, then higher version, then the name of the source. */
  int compare(Offer other) {
    int order = driver.compareTo(other.driver);
    if (order == 0) {
      order = Arrays.compare(other.numbers, numbers);
    }
    if (order == 0) {
      order = other.qualifier.compareTo(qualifier);
    }
    return order != 0 ? order : source.name().compareTo(other.source.name());
  }
}
