package dev.renga.launcher;

import java.text.MessageFormat;
import java.util.ResourceBundle;
import org.jspecify.annotations.Nullable;

/** Gives every {@link System.Logger} the process's log, and shows warnings and errors as well. */
public final class Loggers extends System.LoggerFinder {
  private final Log log;
  private final boolean debug = Boolean.getBoolean("renga.debug");

  /** The finder that the JDK loads as a service. */
  public Loggers() {
    this(Log.PROCESS);
  }

  Loggers(Log log) {
    this.log = log;
  }

  @Override
  public System.Logger getLogger(String name, Module module) {
    // The JDK's own modules have names, and what they log is not worded for our users.
    return new Named(name, !module.isNamed());
  }

  private final class Named implements System.Logger {
    private final String name;
    private final boolean addressesUser;

    Named(String name, boolean addressesUser) {
      this.name = name;
      this.addressesUser = addressesUser;
    }

    @Override
    public String getName() {
      return name;
    }

    @Override
    public boolean isLoggable(Level level) {
      return level.getSeverity() >= (debug ? Level.DEBUG : Level.INFO).getSeverity();
    }

    @Override
    public void log(
        Level level,
        @Nullable ResourceBundle bundle,
        @Nullable String message,
        @Nullable Throwable error) {
      if (isLoggable(level)) {
        log.write(level, name, String.valueOf(message), error);
        if (addressesUser && level.getSeverity() >= Level.WARNING.getSeverity()) {
          log.show(String.valueOf(message));
        }
      }
    }

    @Override
    public void log(
        Level level,
        @Nullable ResourceBundle bundle,
        @Nullable String format,
        Object @Nullable ... values) {
      if (isLoggable(level)) {
        boolean plain = format == null || values == null || values.length == 0;
        log(level, bundle, plain ? format : MessageFormat.format(format, values), (Throwable) null);
      }
    }
  }
}
