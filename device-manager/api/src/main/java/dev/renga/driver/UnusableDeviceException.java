package dev.renga.driver;

import java.io.IOException;

/** A failure that trying again cannot mend, so the node is left failed with no retry. */
public final class UnusableDeviceException extends IOException {
  private static final long serialVersionUID = 1;

  /** The reason is shown with the node. */
  public UnusableDeviceException(String reason) {
    super(reason);
  }

  /** As above, with the error that showed it. */
  public UnusableDeviceException(String reason, Throwable cause) {
    super(reason, cause);
  }
}
