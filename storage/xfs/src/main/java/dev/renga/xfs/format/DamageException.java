package dev.renga.xfs.format;

import java.io.IOException;

/** A structure on the disk is not what the format allows. The message names its block. */
public final class DamageException extends IOException {
  private static final long serialVersionUID = 1;

  DamageException(String message) {
    super(message);
  }
}
