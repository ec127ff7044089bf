package dev.renga.manager.internal;

import dev.renga.manager.NodeState;
import dev.renga.roster.Candidate;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The record of one driver edition on one node. It keeps words and never an exception, which would
 * keep the driver's classes alive.
 */
final class Trial {
  /** The best rule by which the driver matches now. */
  Candidate candidate;

  /** The last answer; null if there is none that still counts. */
  @Nullable NodeState outcome;

  String reason = "";

  /** The suppliers that the answer rests on. When one changes, the answer is void. */
  List<Suppliers.Lookup> lookups = List.of();

  int failures;

  /** The timer of the next retry. */
  Loop.@Nullable Timer retry;

  /** Whether the back-off is over, so that the failed driver has the slot again. */
  boolean due;

  Trial(Candidate candidate) {
    this.candidate = candidate;
  }

  String driver() {
    return candidate.driver().orElseThrow();
  }

  boolean isOf(Candidate other) {
    return candidate.provider().equals(other.provider())
        && candidate.driver().equals(other.driver());
  }

  boolean passesSlotOn() {
    return outcome == NodeState.DECLINED || (outcome == NodeState.FAILED && !due);
  }

  void record(@Nullable NodeState answer, String why, List<Suppliers.Lookup> basis) {
    outcome = answer;
    reason = why;
    lookups = List.copyOf(basis);
    due = false;
  }
}
