package dev.renga.disk;

/** Something that happened to a job, with how it stood at that moment. */
public record JobEvent(Kind kind, Job job, Job.State state, double progress) {
  /**
   * Where Event Admin is present, each event is also posted to this topic followed by the kind's
   * name, with the properties {@code id}, {@code disk}, {@code state} and {@code progress}.
   */
  public static final String TOPIC_PREFIX = "dev/renga/disk/job/";

  /** The kinds of event. Later versions may add more. */
  public enum Kind {
    SCHEDULED,
    STARTED,
    /** The progress has passed a whole percent. */
    PROGRESS,
    CANCEL_PROPERTIES_CHANGED,
    ENDED
  }
}
