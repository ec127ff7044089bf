package dev.renga.bench;

/** The bound on a ratio of Renga's figure to the baseline's. */
public record Target(double bound, boolean isFloor) {
  /** For figures where more is better. */
  public static Target atLeast(double bound) {
    return new Target(bound, true);
  }

  /** For figures where less is better. */
  public static Target atMost(double bound) {
    return new Target(bound, false);
  }

  String judge(double ratio) {
    return "%s %s: %s"
        .formatted(
            isFloor ? "at least" : "at most",
            Bench.figure(bound),
            (isFloor ? ratio >= bound : ratio <= bound) ? "met" : "MISSED");
  }
}
