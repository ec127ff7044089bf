package dev.renga.roster.internal.bundles;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.Bundle;

/**
 * Why a bundle is starting or stopping. The framework's events do not say, and are the same for a
 * user's {@code stop} as for the stop inside an update. But they are delivered on the thread that
 * asked, so the innermost life-cycle method of a {@link Bundle} on the stack tells.
 */
enum Cause {
  START,
  STOP,
  UPDATE,
  UNINSTALL,
  REFRESH,
  /** A change of start level, as at boot and shutdown. */
  FRAMEWORK;

  /** The cause of the event being delivered on this thread. */
  static Cause current() {
    return StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
        .walk(frames -> frames.map(Cause::of).filter(Objects::nonNull).findFirst())
        .orElse(FRAMEWORK);
  }

  private static @Nullable Cause of(StackWalker.StackFrame frame) {
    if (!Bundle.class.isAssignableFrom(frame.getDeclaringClass())) {
      return null;
    }
    return switch (frame.getMethodName()) {
      case "start" -> START;
      case "stop" -> STOP;
      case "update" -> UPDATE;
      case "uninstall" -> UNINSTALL;
      case "refreshPackages" -> REFRESH;
      default -> null;
    };
  }
}
