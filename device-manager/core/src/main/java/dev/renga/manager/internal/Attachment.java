package dev.renga.manager.internal;

import dev.renga.driver.Action;
import dev.renga.node.Interfaces;
import dev.renga.spi.DriverSource;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/** One driver on one node, from the call to attach until all that it took is released. */
final class Attachment {
  /** Tells attachments apart after they are gone. */
  final long serial;

  final Node node;
  final Trial trial;
  final String driver;
  final DriverSource.Lease lease;
  final Holdings holdings;

  /** The suppliers, and the owner of the node: all that must outlast this. */
  final Set<Attachment> needs = new HashSet<>(2);

  /** The other direction of {@link #needs}. */
  final Set<Attachment> neededBy = new LinkedHashSet<>(2);

  final List<Suppliers.Lookup> lookups = new ArrayList<>(0);

  /** The children that the driver registered directly beneath its node. */
  final Set<Node> ownNodes = new LinkedHashSet<>(0);

  /** What the driver does to switch the machine off. Any thread may add to it. */
  final List<Action> powerSwitches = new CopyOnWriteArrayList<>();

  Interfaces offers = Interfaces.NONE;
  @Nullable String warning;

  /** Whether attach, suspend or resume is running, so that the teardown must wait. */
  boolean inCall = true;

  /** Whether attach returned and the driver's work became visible. */
  boolean committed;

  long committedAtNanos;
  boolean suspended;

  /** Why it is being detached; null while it is not. */
  volatile @Nullable String leavingBecause;

  /** Whether the teardown has been handed to a worker. */
  boolean tearingDown;

  /** Run on the loop once all is released. */
  final List<Runnable> whenGone = new ArrayList<>(0);

  Attachment(long serial, Node node, Node.Loaded loaded, Holdings holdings) {
    this.serial = serial;
    this.node = node;
    this.holdings = holdings;
    trial = loaded.trial();
    driver = trial.driver();
    lease = loaded.lease();
  }

  boolean isLeaving() {
    return leavingBecause != null;
  }

  void need(Attachment other) {
    needs.add(other);
    other.neededBy.add(this);
  }

  /** Whether this is on that node, or needs something that is, directly or not. */
  boolean restsOn(Node other) {
    return withAllItNeeds().stream().anyMatch(needed -> needed.node.equals(other));
  }

  /** This and what it needs, directly or not. */
  Set<Attachment> withAllItNeeds() {
    Set<Attachment> seen = new HashSet<>(Set.of(this));
    Deque<Attachment> open = new ArrayDeque<>(seen);
    while (!open.isEmpty()) {
      open.pop().needs.stream().filter(seen::add).forEach(open::push);
    }
    return seen;
  }

  @Override
  public String toString() {
    return driver + " on " + node.path;
  }
}
