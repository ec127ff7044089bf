package dev.renga.manager;

/** A change of power state was refused. */
public final class PowerException extends Exception {
  private static final long serialVersionUID = 1;

  /** The message names the driver, its node and the cause. */
  public PowerException(String message) {
    super(message);
  }
}
