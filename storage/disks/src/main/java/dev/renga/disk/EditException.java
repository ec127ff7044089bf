package dev.renga.disk;

import java.io.IOException;

/** An edit was refused, and nothing has changed. */
public final class EditException extends IOException {
  private static final long serialVersionUID = 1;

  /** The reason is one line for the user. */
  public EditException(String reason) {
    super(reason);
  }
}
