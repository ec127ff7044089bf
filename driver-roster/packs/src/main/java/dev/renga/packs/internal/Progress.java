package dev.renga.packs.internal;

/** Hears how far the work is, on the thread that asked for it. */
@FunctionalInterface
public interface Progress {
  /** Hears nothing. */
  Progress NONE = (done, total) -> {};

  /** So many bytes of so many are done. */
  void reached(long done, long total);
}
