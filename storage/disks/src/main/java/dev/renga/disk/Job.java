package dev.renga.disk;

import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import org.osgi.annotation.versioning.ProviderType;

/** A piece of work on a disk, which leaves a sound table. A live view; thread-safe. */
@ProviderType
public interface Job {
  /** Where a job stands. Later versions may add more. */
  enum State {
    QUEUED,
    RUNNING,
    DONE,
    /** It was taken out of the queue, and did nothing. */
    REMOVED,
    /** It was stopped or reversed, and the disk is as it was before the job. */
    CANCELLED,
    /** It was stopped by force, half way; see {@link Disks#recover}. */
    INTERRUPTED,
    /** See {@link Job#failure}. If it was half way, {@link Disks#recover} applies. */
    FAILED;

    /** Whether the job is over. */
    public boolean hasEnded() {
      return this != QUEUED && this != RUNNING;
    }

    /** The name in lower case, as listings show it. */
    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** What {@link Job#cancel} can do in the job's present phase. */
  enum CancelProperty {
    /** Without this, cancelling has no effect. */
    CAN_CANCEL,
    /** It can just stop, and leave the disk as it was. */
    STOPS_ON_CANCEL,
    /** It can undo what it has done. */
    REVERSES_ON_CANCEL;

    /** The name as listings show it, such as {@code can-cancel}. */
    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  /** Counts the jobs from 1. */
  long id();

  /** The disk's path in devfs. */
  String disk();

  /** What it does, in one line. */
  String description();

  /** Where it stands now. */
  State state();

  /** How far it has come, from 0 to 1. It falls while the job reverses. */
  double progress();

  /** Empty unless it is running. */
  Set<CancelProperty> cancelProperties();

  /** Why it failed. */
  Optional<String> failure();

  /** Takes a queued job out, with the later ones of its commit. False if it is not queued. */
  boolean remove();

  /**
   * Asks a running job to end early, and says whether it will. Does not wait.
   *
   * @param force stop at once, even half way; {@code reverse} is then ignored
   * @param reverse undo what is done, if it cannot just stop
   */
  boolean cancel(boolean force, boolean reverse);

  /**
   * Waits for the end. After the last job of a commit, the tree and devfs show the result.
   *
   * @return false if the time ran out first
   */
  boolean await(Duration timeout) throws InterruptedException;
}
