package dev.renga.disk.internal.journal;

import dev.renga.disk.Job;
import java.io.IOException;
import java.util.Set;

/** Whoever runs a journal: it hears of the progress, and may end it early. */
public interface Control {
  /** What a running job has been asked to do. */
  enum Request {
    GO_ON,
    /** Leave the disk as it was before the job. */
    UNDO,
    /** Stop at once. */
    STOP
  }

  /** Work with a disk. */
  interface Work {
    void run() throws IOException;
  }

  /** Ends the job before this one, and says whether this one is to run. */
  boolean begin(int job);

  /** How many of the script's jobs are still wanted. */
  int jobs();

  /**
   * Answers with a request that was accepted under the last properties. With none, the job has
   * these properties from now on.
   */
  Request enter(Set<Job.CancelProperty> properties, double progress);

  /** Runs the writes of a step, while nobody reads the table. */
  void writeTable(int step, Work writes) throws IOException;
}
