package dev.renga.spi;

import org.osgi.annotation.versioning.ProviderType;

/** Where devfs reports the requests that it hands one driver. Thread-safe, and never blocks. */
@ProviderType
public interface RequestTrace {
  /** Whether anybody listens. It costs one read of a field, so ask before describing anything. */
  boolean isOn();

  /** Reports a request, and returns its id, which is positive. */
  long request(String what);

  /** Reports the end of a request. */
  void done(long id, boolean failed, String outcome);
}
