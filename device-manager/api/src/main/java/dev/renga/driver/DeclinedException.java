package dev.renga.driver;

/** Thrown from {@link Driver#attach} to say "not mine". It is no error. */
public final class DeclinedException extends Exception {
  private static final long serialVersionUID = 1;

  /** The reason is shown with the node. */
  public DeclinedException(String reason) {
    super(reason, null, false, false);
  }
}
