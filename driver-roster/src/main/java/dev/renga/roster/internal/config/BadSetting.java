package dev.renga.roster.internal.config;

/** A configuration cannot be used. The message gives the cause, and not the place. */
public final class BadSetting extends Exception {
  private static final long serialVersionUID = 1;

  private final String key;
  private final int line;

  BadSetting(int line, String cause) {
    super(cause);
    this.key = "";
    this.line = line;
  }

  BadSetting(String key, String cause) {
    super(cause);
    this.key = key;
    this.line = 0;
  }

  /** The key at fault, or nothing if the fault is in a line's syntax or in the whole. */
  public String key() {
    return key;
  }

  /** The line whose syntax is at fault, from 1; or 0. */
  public int line() {
    return line;
  }
}
