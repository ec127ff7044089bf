package dev.renga.hardware;

import java.io.IOException;

/**
 * The device was unplugged, or lost its driver with no successor. Only {@code close} still works.
 */
public class DeviceGoneException extends IOException {
  private static final long serialVersionUID = 1;

  /** The message names the device and says why it is gone. */
  public DeviceGoneException(String message) {
    super(message);
  }

  /** As above, with the error that showed it. */
  public DeviceGoneException(String message, Throwable cause) {
    super(message, cause);
  }
}
