package dev.renga.launcher;

import java.lang.System.Logger.Level;
import org.apache.felix.framework.Logger;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.framework.ServiceReference;
import org.osgi.service.log.LogEntry;
import org.osgi.service.log.LogLevel;
import org.osgi.service.log.LogListener;
import org.osgi.service.log.LogReaderService;

/**
 * Carries the warnings and errors of Felix and of the OSGi log service, which SCR and Config Admin
 * use, into the log file. They never reach the screen: where a user must know, the device manager
 * says it in its own words.
 */
final class PlatformLog extends Logger implements LogListener {
  /** Starts to listen to the log service, if there is one. */
  void listen(BundleContext system) {
    ServiceReference<LogReaderService> reader = system.getServiceReference(LogReaderService.class);
    if (reader != null) {
      system.getService(reader).addLogListener(this);
    }
  }

  @Override
  protected void doLog(int level, String message, @Nullable Throwable error) {
    Log.PROCESS.write(level == LOG_ERROR ? Level.ERROR : Level.WARNING, "felix", message, error);
  }

  @Override
  public void logged(LogEntry entry) {
    LogLevel level = entry.getLogLevel();
    if (level == LogLevel.ERROR || level == LogLevel.WARN) {
      Log.PROCESS.write(
          level == LogLevel.ERROR ? Level.ERROR : Level.WARNING,
          String.valueOf(entry.getBundle()),
          String.valueOf(entry.getMessage()),
          entry.getException());
    }
  }
}
