package dev.renga.disk;

/** What to do about an edit that was interrupted. */
public enum Recovery {
  /** Carry out the rest of it. */
  FINISH,
  /** Move the data back, and drop the rest. A move whose data has all arrived is finished. */
  REVERSE,
  /** Forget it, as when its journal is lost. A half-moved partition stays garbled. */
  ABANDON
}
