package dev.renga.itests.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * The promise: after any history, the tree is what the final nodes, rules and configuration call
 * for. Set {@code renga.histories} for a longer run.
 */
class ModelIT {
  private static final Logger QUIET = Logger.getLogger("dev.renga");

  @BeforeEach
  void silenceTheExpectedFailures() {
    QUIET.setLevel(Level.SEVERE);
  }

  @AfterEach
  void restoreTheLog() {
    QUIET.setLevel(null);
  }

  @Test
  void everyHistoryEndsInTheStateThatTheFinalListsCallFor() throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(4);
    try {
      List<Future<Set<String>>> runs = new ArrayList<>();
      for (int seed = 0; seed < Integer.getInteger("renga.histories", 2000); seed++) {
        runs.add(pool.submit(new History(seed)));
      }
      Set<String> statesSeen = new TreeSet<>();
      for (Future<Set<String>> run : runs) {
        statesSeen.addAll(run.get(5, TimeUnit.MINUTES));
      }
      assertThat(statesSeen)
          .containsExactly("attached", "declined", "disabled", "failed", "unmatched", "waiting");
    } finally {
      pool.shutdownNow();
    }
  }
}
