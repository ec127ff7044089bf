package dev.renga.disk;

import java.util.Locale;

/** An edit that a disk system may support. Later versions may add more. */
public enum Operation {
  INITIALIZE,
  CREATE,
  DELETE,
  RESIZE,
  MOVE,
  SET_NAME,
  SET_TYPE,
  SET_CONTENT_NAME,
  REPAIR;

  /** The name as listings show it, such as {@code set-name}. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
