package dev.renga.hardware;

import java.io.Closeable;
import java.io.IOException;
import org.osgi.annotation.versioning.ConsumerType;

/** One connection to a line of an {@link InterruptController}. Thread-safe. */
@ConsumerType
public interface InterruptLine extends Closeable {
  /** Lets the line fire once: at once if it is asserted, else when it next is. */
  void unmask() throws IOException;

  /** Whether another device is connected to the same line. */
  default boolean isShared() {
    return false;
  }

  /** Masks the line and disconnects, whether or not it has fired. A second call does nothing. */
  @Override
  void close() throws IOException;
}
