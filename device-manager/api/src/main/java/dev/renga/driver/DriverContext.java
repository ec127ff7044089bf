package dev.renga.driver;

import dev.renga.devfs.Device;
import dev.renga.devfs.Publication;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.hardware.DmaBuffer;
import dev.renga.hardware.DmaSpace;
import dev.renga.hardware.Registers;
import dev.renga.node.Attributes;
import dev.renga.node.InterruptSpec;
import dev.renga.node.MemoryWindow;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.osgi.annotation.versioning.ProviderType;

/**
 * One driver's hold on one node. Whatever is taken through it is released for the driver, by the
 * same path for a failed attach, an unplug, a disable and an uninstall:
 *
 * <ol>
 *   <li>If the device still works, new devfs calls are held, those in flight drain, and the {@link
 *       #onFlush} actions run.
 *   <li>The {@link #onAbort} actions fail whatever is still pending.
 *   <li>Interrupt handlers and threads are stopped.
 *   <li>The {@link #onReset} actions make the device let go of memory.
 *   <li>DMA memory and all that was given to {@link #own} are released, newest first.
 * </ol>
 *
 * <p>Children and consumers go through all five steps first. When a device vanishes or its driver
 * fails, step 1 is left out and step 2 starts at once, from the top down. Actions of one kind run
 * newest first, each at most once for a detach, under the time limit and under no lock.
 *
 * <p>Thread-safe, and usable until the driver is detached. After that, taking anything throws
 * {@link IllegalStateException}.
 */
@ProviderType
public interface DriverContext {
  /** The node's path in the tree. */
  String path();

  /** The node's attributes. */
  Attributes attributes();

  /** The node's register windows. */
  List<MemoryWindow> memory();

  /** The node's interrupts. */
  List<InterruptSpec> interrupts();

  /**
   * A bus interface of the node.
   *
   * @throws UnusableDeviceException if the bus does not offer it
   */
  <T> T bus(Class<T> type) throws UnusableDeviceException;

  /** A bus interface that the node may lack, such as the newer of two versions. */
  <T> Optional<T> findBus(Class<T> type);

  /**
   * Maps one of the node's windows.
   *
   * @throws UnusableDeviceException if there is no such window
   */
  Registers registers(int index) throws UnusableDeviceException;

  /** Maps the window of that name; see {@link #registers(int)}. */
  Registers registers(String name) throws UnusableDeviceException;

  /**
   * Handles one of the node's interrupts, from now on. Its controller becomes a supplier, so this
   * is for use during {@link Driver#attach} only.
   *
   * @throws UnusableDeviceException if there is no such interrupt
   * @throws SupplierMissingException if the controller has no driver yet
   */
  void interrupt(int index, InterruptHandler handler) throws IOException;

  /** Handles the interrupt of that name; see {@link #interrupt(int, InterruptHandler)}. */
  void interrupt(String name, InterruptHandler handler) throws IOException;

  /**
   * Allocates zeroed memory from the node's {@link DmaSpace}. It may be closed early. If a reset
   * fails or driver code is stuck, it is never freed, since something may still write to it.
   */
  DmaBuffer dma(int size, int alignment) throws IOException;

  /**
   * A driver interface of another node, during {@link Driver#attach} only. This driver is detached
   * before that one is.
   *
   * @throws SupplierMissingException if that node offers none yet
   */
  <T> T require(String nodePath, Class<T> type);

  /**
   * As {@link #require(String, Class)}, from the node with the lowest path that offers the type.
   */
  <T> T require(Class<T> type);

  /**
   * A supplier that the driver can do without, during {@link Driver#attach} only. When it comes or
   * goes, the driver is attached afresh, and its clients see only a pause. A supplier that itself
   * depends on this node counts as absent.
   */
  <T> Optional<T> optional(String nodePath, Class<T> type);

  /**
   * As {@link #optional(String, Class)}, from the node with the lowest path that offers the type.
   */
  <T> Optional<T> optional(Class<T> type);

  /**
   * Offers a driver interface to other nodes, during {@link Driver#attach} only. Call it again to
   * offer the same object under another type or version.
   */
  <T> void offer(Class<T> type, T object);

  /** Registers a child of this node; see {@link NodeHandle#register}. */
  NodeHandle register(NodeSpec child);

  /**
   * Publishes a device in devfs.
   *
   * @param path below {@code /dev}, such as {@code null}. One {@code #} may stand for a number that
   *     devfs gives this node, as in {@code disk/virtio/#/raw}
   * @throws IllegalArgumentException if the path is malformed or taken
   */
  Publication publish(String path, Device device);

  /** Starts a thread, which is interrupted and awaited on detach. If it throws, the node fails. */
  void thread(String name, Action body);

  /** Has the resource closed on detach, and returns it. */
  <T extends AutoCloseable> T own(T resource);

  /**
   * Runs before an orderly detach, a suspend or a shutdown: I/O has drained and the device works.
   */
  void onFlush(Action action);

  /**
   * Runs on every detach, to fail the calls that wait for the device. It leaves the hardware alone,
   * and may run while a call, a flush or {@link Driver#attach} is still in progress.
   */
  void onAbort(Action action);

  /**
   * Runs on every detach, to stop the device. It returns only when the device can write no more
   * memory, and throws if that is in doubt. {@link DeviceGoneException} counts as stopped.
   */
  void onReset(Action action);

  /**
   * Takes part in suspending. A driver with nothing to save needs none of this: its I/O is held and
   * flushed all the same, and its interrupt handlers pause.
   *
   * @param suspend runs after the flush, and throws to refuse
   * @param resume undoes it, oldest first, before I/O goes on. If it throws, the node fails
   */
  void onSuspend(Action suspend, Action resume);

  /**
   * Switches the machine off. It runs in {@code DeviceManager.powerOff} and on no other detach,
   * once every driver has gone but those that this one rests on. {@link DeviceGoneException} counts
   * as success.
   */
  void onPowerOff(Action action);

  /**
   * Reports something amiss that the driver can live with. It is logged and shown with the node.
   */
  void warn(String reason);

  /**
   * Reports that the driver cannot go on, and returns at once. It is detached and retried with
   * back-off, or left failed if the cause is an {@link UnusableDeviceException}. It does nothing
   * after a detach.
   */
  void fail(Throwable cause);
}
