package dev.renga.session.internal;

/** A failure that the instance has already shown its own user. Only a client has yet to hear. */
final class KnownFailure extends RuntimeException {
  private static final long serialVersionUID = 1;

  KnownFailure(String message) {
    super(message);
  }
}
