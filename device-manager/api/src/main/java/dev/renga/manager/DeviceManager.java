package dev.renga.manager;

import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Registration;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The service that keeps the tree of nodes and attaches drivers to them. Thread-safe. Drivers use
 * their context instead, and must not call the methods here that wait.
 */
@ProviderType
public interface DeviceManager {
  /** The path of the root node. */
  String ROOT = "/";

  /** The framework property whose value becomes the root node's {@code machine} attribute. */
  String MACHINE_PROPERTY = "renga.machine";

  /** A snapshot of every node, each parent before its children. */
  List<NodeInfo> nodes();

  /** A snapshot of the node at exactly this path. */
  Optional<NodeInfo> node(String path);

  /**
   * Registers a node beneath the root. It is removed when the calling bundle stops.
   *
   * @throws IllegalArgumentException if the name is taken
   */
  NodeHandle register(NodeSpec node);

  /**
   * Waits until nothing is pending: the roster has read its sources, no attach, detach, retry or
   * rollback is left, idle bundles are stopped, and devfs shows the result.
   *
   * @return false if the time ran out first
   */
  boolean settle(Duration timeout) throws InterruptedException;

  /**
   * Forgets what the node's candidates answered, and attaches it afresh. Does not wait.
   *
   * @throws IllegalArgumentException if there is no such node
   */
  void restart(String path);

  /** The last 1,000 events, oldest first. */
  List<NodeEvent> events();

  /**
   * Reports the register accesses, interrupts and requests of the drivers on some nodes, present
   * and future, until the registration is closed or the calling bundle stops. Both arguments are
   * called on the drivers' threads, and must be quick. If either throws, the trace ends.
   *
   * @param nodes picks nodes by their paths
   */
  Registration trace(Predicate<String> nodes, Consumer<TraceEvent> listener);

  /**
   * Suspends every driver, children and consumers first, and waits for that. Until {@link #resume},
   * I/O is held and nothing new is attached. Does nothing when already suspended.
   *
   * @throws PowerException if a driver refused; the others have then been resumed
   */
  void suspend() throws PowerException, InterruptedException;

  /** Resumes every driver, parents and suppliers first, and waits. One that cannot resume fails. */
  void resume() throws InterruptedException;

  /** Whether the drivers are suspended. */
  boolean isSuspended();

  /**
   * Flushes, resets and detaches every driver, children and consumers first, and waits for that.
   * Nothing attaches afterwards. It also happens when the framework stops.
   */
  void shutDown() throws InterruptedException;

  /**
   * Shuts down, and then has the machine switched off, if a driver offers to do that. Such a
   * driver, with its suppliers and parents, is detached after all the others.
   */
  void powerOff() throws InterruptedException;

  /**
   * One line on the drivers that could not flush in the shutdown, so that writes may be lost. Empty
   * if all could, or until a shutdown has ended. It still answers once the service has gone.
   */
  Optional<String> shutdownFault();
}
