package dev.renga.cache.internal;

import dev.renga.hardware.DeviceGoneException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Objects;

/** Words a device's error. */
final class Failure {
  private Failure() {}

  /** Keeps the types that callers tell apart. */
  static IOException of(String what, IOException cause) {
    String message = what + ": " + Objects.requireNonNullElse(cause.getMessage(), cause.toString());
    if (cause instanceof InterruptedIOException) {
      return cause;
    }
    return cause instanceof DeviceGoneException
        ? new DeviceGoneException(message, cause)
        : new IOException(message, cause);
  }
}
