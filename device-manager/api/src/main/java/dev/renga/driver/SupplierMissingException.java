package dev.renga.driver;

/**
 * Thrown by the context when a supplier is not there yet. Let it pass out of {@link Driver#attach},
 * which is called again when that supplier changes.
 */
public final class SupplierMissingException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** The message names the supplier. */
  public SupplierMissingException(String message) {
    super(message, null, false, false);
  }
}
