package dev.renga.console;

import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import org.jspecify.annotations.Nullable;

/** A command failed. The message is the one line that a user needs, safe to print. */
public final class CommandException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** A failure that the command found itself. */
  public CommandException(String message) {
    this(message, null);
  }

  /** A failure with a cause, which is for the log. */
  public CommandException(String message, @Nullable Throwable cause) {
    super(Text.forLocale().escape(message), cause);
  }

  /** What an exception says, in words where Java gives only a file's name or nothing at all. */
  public static String describe(Throwable cause) {
    String message = cause.getMessage();
    if (cause instanceof FileSystemException file && file.getReason() == null) {
      if (cause instanceof NoSuchFileException) {
        return message + ": no such file or folder";
      }
      return message + (cause instanceof AccessDeniedException ? ": permission denied" : "");
    }
    return message == null ? cause.toString() : message;
  }

  /** The message alone, since this is what Gogo's shells show. */
  @Override
  @SuppressWarnings("OverrideThrowableToString")
  public String toString() {
    return String.valueOf(getMessage());
  }
}
