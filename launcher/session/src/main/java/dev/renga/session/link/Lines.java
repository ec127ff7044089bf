package dev.renga.session.link;

import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;

/** Makes the one line that a user sees of an error. */
public final class Lines {
  private static final int MAX_LENGTH = 2000;

  private Lines() {}

  /** The message under the program's name, on one line of bounded length, safe for a terminal. */
  public static String forUser(String message) {
    String line = escape(message.strip().replaceAll("\\R\\s*", " "));
    if (line.codePointCount(0, line.length()) > MAX_LENGTH) {
      line = line.substring(0, line.offsetByCodePoints(0, MAX_LENGTH)) + "...";
    }
    return "renga: " + line;
  }

  /** The text with every character that a terminal would act on written as an escape. */
  public static String escape(String text) {
    StringBuilder safe = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c != '\t' && (Character.isISOControl(c) || Character.getType(c) == Character.FORMAT)) {
        safe.append(String.format(c < 0x100 ? "\\x%02x" : "\\u%04x", (int) c));
      } else {
        safe.append(c);
      }
    }
    return safe.toString();
  }

  /**
   * What went wrong, in words: the JDK's file errors give only the file's name as their message.
   */
  public static String describe(Throwable error) {
    if (error instanceof FileSystemException file && file.getReason() == null) {
      return file.getMessage() + ": " + reason(file);
    }
    String message = error.getMessage();
    Throwable cause = error.getCause();
    if (cause != null && (message == null || message.equals(cause.toString()))) {
      return describe(cause);
    }
    return message == null || message.isBlank() || error instanceof Error
        ? error.toString()
        : message;
  }

  private static String reason(FileSystemException error) {
    if (error instanceof NoSuchFileException) {
      return "no such file or folder";
    }
    if (error instanceof AccessDeniedException) {
      return "permission denied";
    }
    if (error instanceof FileAlreadyExistsException) {
      return "a file of that name is in the way";
    }
    return error instanceof NotDirectoryException
        ? "not a folder"
        : error.getClass().getSimpleName();
  }
}
