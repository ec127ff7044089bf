package dev.renga.manager.internal;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.manager.NodeEvent;
import dev.renga.manager.NodeState;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeoutException;

/** Records what went wrong, tells the user once, and times the retries. */
final class Failures {
  private static final Logger LOG = System.getLogger(Failures.class.getName());

  /** A driver that has run this long starts with a clean record when it next fails. */
  private static final Duration PROVEN = Duration.ofMinutes(1);

  /** How long those who find a device gone leave to whoever can say why. */
  private static final Duration CAUSE_FIRST = Duration.ofMillis(100);

  private static final int MAX_REASON_LENGTH = 1000;

  private final Engine engine;
  private final Map<Attachment, Loop.Timer> heldBack = new HashMap<>();
  private int timers;

  Failures(Engine engine) {
    this.engine = engine;
  }

  /** Whether no retry or report is still to come. */
  boolean isIdle() {
    return timers == 0 && heldBack.isEmpty();
  }

  /** A driver's own words where it chose them, and the exception's type too where it is a bug. */
  static String describe(Throwable error) {
    String message = error.getMessage();
    boolean worded =
        message != null
            && !message.isBlank()
            && (error instanceof IllegalArgumentException
                || (error instanceof Exception && !(error instanceof RuntimeException)));
    String text = worded && message != null ? message : error.toString();
    return text.length() > MAX_REASON_LENGTH ? text.substring(0, MAX_REASON_LENGTH) + "..." : text;
  }

  /** A running driver, or something that runs for it, has reported a fault. */
  void report(Attachment attachment, Throwable error) {
    if (error instanceof DeviceGoneException
        && !attachment.needs.isEmpty()
        && !attachment.isLeaving()) {
      heldBack.computeIfAbsent(
          attachment,
          unused ->
              engine.loop.after(
                  CAUSE_FIRST,
                  () -> {
                    heldBack.remove(attachment);
                    fail(attachment, error);
                  }));
    } else {
      fail(attachment, error);
    }
  }

  void fail(Attachment attachment, Throwable error) {
    if (!attachment.equals(attachment.node.attachment)) {
      return;
    }
    boolean wasLeaving = attachment.isLeaving();
    // Even one that is leaving in order cannot drain any more.
    engine.detacher.abort(List.of(attachment), attachment.driver + " failed: " + describe(error));
    if (!wasLeaving) {
      if (attachment.committed
          && System.nanoTime() - attachment.committedAtNanos > PROVEN.toNanos()) {
        attachment.trial.failures = 0;
      }
      record(attachment.node, attachment.trial, error, attachment.lookups);
    }
  }

  void record(Node node, Trial trial, Throwable error, List<Suppliers.Lookup> basis) {
    if (!node.trials.contains(trial)) {
      return;
    }
    String reason = describe(error);
    trial.record(NodeState.FAILED, reason, basis);
    trial.failures++;
    engine.events.emit(NodeEvent.Kind.FAILED, node.path, trial.driver(), reason);
    Settings settings = engine.settings;
    // Each hang costs the whole time limit and maybe a thread, so it gets one more try only.
    int retries =
        error instanceof UnusableDeviceException
            ? 0
            : error instanceof TimeoutException
                ? Math.min(1, settings.retries())
                : settings.retries();
    String line = trial.driver() + " failed on " + node.path + ": " + reason;
    if (trial.failures <= retries) {
      LOG.log(
          trial.failures == 1 ? Level.WARNING : Level.INFO,
          line + " (it will be tried again)",
          error);
      timers++;
      trial.retry =
          engine.loop.after(
              settings.backOffAfter(trial.failures),
              () -> {
                timers--;
                trial.retry = null;
                trial.due = true;
                engine.reconciler.revisit(node);
              });
    } else {
      LOG.log(
          Level.WARNING,
          line + (trial.failures > 1 ? " (given up after " + trial.failures + " tries)" : ""),
          error);
      engine.source.gaveUp(trial.candidate, node.path, reason);
      engine.settler.disturb();
    }
  }

  /** Wipes a candidate's record, so that it is tried afresh if the slot comes to it. */
  void forgive(Trial trial) {
    if (trial.retry != null) {
      trial.retry.cancel();
      trial.retry = null;
      timers--;
    }
    trial.failures = 0;
    if (trial.outcome != NodeState.ATTACHED) {
      trial.record(null, "", List.of());
    }
  }

  /** Tells the user if the node has just closed a circle of waiting nodes. */
  void reportCycle(Node node) {
    Snapshot.cycleThrough(engine.tree, node).ifPresent(cycle -> LOG.log(Level.WARNING, cycle));
  }

  void warn(Attachment attachment, String reason) {
    attachment.warning =
        attachment.warning == null || attachment.warning.length() > MAX_REASON_LENGTH
            ? reason
            : attachment.warning + "; " + reason;
    LOG.log(Level.WARNING, attachment.driver + ": " + reason);
  }
}
