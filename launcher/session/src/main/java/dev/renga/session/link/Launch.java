package dev.renga.session.link;

import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The service by which the launcher hands the process to the session bundle, once every bundle of
 * the distribution is started. Thread-safe.
 */
@ProviderType
public interface Launch {
  /**
   * The framework property with the label of the boot volume, and the id of the condition that is
   * registered once that has been dealt with.
   */
  String BOOT_VOLUME = "renga.boot-volume";

  /** Where the process takes its commands from, beside the control socket. */
  enum Mode {
    /** The {@code -c} arguments. */
    COMMANDS,
    /** A terminal, with line editing. */
    TERMINAL,
    /** Standard input, which is no terminal. */
    SCRIPT,
    /** Nowhere. */
    DAEMON
  }

  /** What the user asked for. */
  Mode mode();

  /** The {@code -c} arguments, in order. */
  List<String> commands();

  /** The home, which this process has locked. */
  Path home();

  /** Makes the process end with status 1. The caller has told the user why. */
  void fail();

  /** Hands the lines for the user to {@code screen}, or with null to standard error again. */
  void showMessagesOn(@Nullable Consumer<String> screen);

  /** Runs the action when the framework is first asked to stop, on the thread that asks. */
  void beforeStop(Runnable action);
}
