package dev.renga.disk.internal.journal;

/**
 * How far a script has come. All before it is durable on the disk.
 *
 * @param step the step to do next
 * @param jobs how many of the script's jobs are still wanted
 * @param turnedAt how much of the move was done when it was reversed, or {@link #FORWARD}
 * @param done the bytes of the move, or of its reversal
 * @param saved the bytes after those that the journal holds a copy of
 * @param witness a checksum of bytes that the disk must have at this point
 */
record Checkpoint(int step, int jobs, long turnedAt, long done, int saved, int witness) {
  static final long FORWARD = -1;

  static Checkpoint before(int step, int jobs) {
    return new Checkpoint(step, jobs, FORWARD, 0, 0, 0);
  }
}
