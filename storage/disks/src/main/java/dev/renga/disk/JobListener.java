package dev.renga.disk;

import org.osgi.annotation.versioning.ConsumerType;

/** Hears of all jobs, once registered as a service. */
@ConsumerType
@FunctionalInterface
public interface JobListener {
  /** Called in order, on one thread that no job waits for. */
  void jobChanged(JobEvent event);
}
