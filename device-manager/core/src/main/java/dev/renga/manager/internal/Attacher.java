package dev.renga.manager.internal;

import static java.util.Objects.requireNonNull;

import dev.renga.driver.DeclinedException;
import dev.renga.manager.NodeEvent;
import dev.renga.manager.NodeState;
import dev.renga.node.Interfaces;
import dev.renga.roster.Candidate;
import dev.renga.roster.Provider;
import dev.renga.spi.DriverSource;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Loads a candidate, calls its entry point, and takes in the answer. */
final class Attacher {
  private final Engine engine;
  private final Map<Provider, Set<Attachment>> byProvider = new HashMap<>();
  private long serial;

  Attacher(Engine engine) {
    this.engine = engine;
  }

  Collection<Attachment> of(Provider provider) {
    return List.copyOf(byProvider.getOrDefault(provider, Set.of()));
  }

  Stream<Attachment> all() {
    return byProvider.values().stream().flatMap(Set::stream);
  }

  /** Starts the candidate's bundle, and leaves its driver as the node's next. */
  void load(Node node, Trial trial) {
    if (node.loading) {
      return;
    }
    node.loading = true;
    Candidate candidate = trial.candidate;
    // Whichever of the loader and its time limit comes second finds the other's mark.
    CompletableFuture<DriverSource.Lease> handOver = new CompletableFuture<>();
    Callable<Boolean> load =
        () -> {
          DriverSource.Lease lease = engine.source.load(candidate);
          if (!handOver.complete(lease)) {
            lease.close();
          }
          return true;
        };
    engine.jobs.submit(
        () ->
            engine.workers.callHere(
                "starting its bundle",
                engine.settings.timeLimitOf(candidate),
                load,
                (unused, error) ->
                    engine.jobs.finish(
                        () -> {
                          node.loading = false;
                          engine.reconciler.revisit(node);
                          if (error != null && handOver.cancel(false)) {
                            loadFailed(node, trial, error);
                          } else {
                            node.next = new Node.Loaded(trial, handOver.join());
                          }
                        })));
  }

  private void loadFailed(Node node, Trial trial, Throwable error) {
    if (!node.removed && !engine.power.isOff()) {
      // A candidate that went out of date meanwhile has not failed.
      engine.reconciler.rank(node);
      engine.failures.record(node, trial, error, List.of());
    }
  }

  /** Lets go of the driver that was loaded for the node, if any. */
  void dropNext(Node node) {
    Node.Loaded loaded = node.next;
    node.next = null;
    if (loaded != null) {
      engine.jobs.submit(
          () ->
              engine.workers.callHere(
                  "releasing the driver",
                  engine.settings.timeLimit(),
                  Executors.callable(loaded.lease()::close),
                  (unused, error) -> engine.jobs.finish(() -> {})));
    }
  }

  void attachNext(Node node) {
    Node.Loaded loaded = requireNonNull(node.next);
    node.next = null;
    Candidate candidate = loaded.trial().candidate;
    Duration limit = engine.settings.timeLimitOf(candidate);
    Holdings holdings =
        new Holdings(engine.workers, limit, loaded.trial().driver() + " on " + node.path);
    Attachment attachment = new Attachment(serial++, node, loaded, holdings);
    node.attachment = attachment;
    if (node.owner != null) {
      attachment.need(node.owner);
    }
    byProvider
        .computeIfAbsent(candidate.provider().orElseThrow(), unused -> new LinkedHashSet<>())
        .add(attachment);
    Context context = new Context(engine, attachment);
    Callable<Boolean> attach =
        () -> {
          if (!attachment.isLeaving()) {
            loaded.lease().driver().attach(context);
          }
          return true;
        };
    engine.jobs.submit(
        () ->
            engine.workers.callHere(
                "attach",
                limit,
                attach,
                (unused, error) -> engine.jobs.finish(() -> answered(attachment, context, error))));
  }

  /** The attachment has released everything. */
  void forget(Attachment attachment) {
    Provider provider = attachment.trial.candidate.provider().orElseThrow();
    Set<Attachment> others = requireNonNull(byProvider.get(provider));
    others.remove(attachment);
    if (others.isEmpty()) {
      byProvider.remove(provider);
    }
    engine.places.released();
  }

  private void answered(Attachment attachment, Context context, @Nullable Throwable error) {
    attachment.inCall = false;
    Interfaces offers = context.endAttach();
    if (error instanceof Workers.Overdue call) {
      attachment.holdings.attachAbandoned(call);
    }
    Optional<Suppliers.Lookup> unmet =
        attachment.lookups.stream().filter(Suppliers.Lookup::isUnmet).findFirst();
    if (attachment.isLeaving()) {
      engine.detacher.proceed(attachment);
    } else if (unmet.isPresent() && !(error instanceof Workers.Overdue)) {
      // Only what was missing or optional can change the answer.
      List<Suppliers.Lookup> basis =
          attachment.lookups.stream().filter(l -> !l.found() || !l.required()).toList();
      turnAway(
          attachment, NodeState.WAITING, NodeEvent.Kind.WAITING, unmet.get().describe(), basis);
    } else if (error instanceof DeclinedException) {
      turnAway(
          attachment,
          NodeState.DECLINED,
          NodeEvent.Kind.DECLINED,
          Failures.describe(error),
          attachment.lookups);
    } else if (error != null) {
      engine.failures.fail(attachment, error);
    } else {
      commit(attachment, context, offers);
    }
    if (!attachment.committed) {
      context.registrar().discard();
    }
  }

  private void turnAway(
      Attachment attachment,
      NodeState outcome,
      NodeEvent.Kind kind,
      String reason,
      List<Suppliers.Lookup> basis) {
    engine.detacher.detach(List.of(attachment), reason);
    attachment.trial.record(outcome, reason, basis);
    engine.events.emit(kind, attachment.node.path, attachment.driver, reason);
    engine.failures.reportCycle(attachment.node);
  }

  private void commit(Attachment attachment, Context context, Interfaces offers) {
    Node node = attachment.node;
    attachment.committed = true;
    attachment.committedAtNanos = System.nanoTime();
    attachment.trial.record(NodeState.ATTACHED, "", List.of());
    engine.events.emit(NodeEvent.Kind.ATTACHED, node.path, attachment.driver, "");
    try {
      context.registrar().commit();
    } catch (IllegalArgumentException nameTaken) {
      engine.failures.fail(attachment, nameTaken);
      return;
    }
    attachment.offers = offers;
    engine.suppliers.add(attachment);
    attachment.holdings.open();
    engine.settler.published();
    engine.source.attached(attachment.trial.candidate, node.path);
    engine.reconciler.revisit(node);
  }
}
