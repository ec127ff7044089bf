package dev.renga.manager.internal;

import static java.util.Objects.requireNonNull;

import dev.renga.devfs.Device;
import dev.renga.devfs.Publication;
import dev.renga.driver.Action;
import dev.renga.driver.DriverContext;
import dev.renga.driver.InterruptHandler;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DmaBuffer;
import dev.renga.hardware.DmaSpace;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.InterruptLine;
import dev.renga.hardware.Registers;
import dev.renga.manager.DeviceManager;
import dev.renga.node.Attributes;
import dev.renga.node.Interfaces;
import dev.renga.node.InterruptSpec;
import dev.renga.node.MemoryWindow;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.spi.Publisher;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/**
 * What a driver is handed. It checks requests, and books what they take in the holdings.
 * Thread-safe.
 */
final class Context implements DriverContext {
  private final Engine engine;
  private final Attachment attachment;
  private final NodeSpec spec;
  private final Attributes attributes;
  private final Holdings holdings;
  private final Registrar registrar;
  private final Traces.Tap tap;
  private final RegisterActivity activity = new RegisterActivity();
  private Interfaces offers = Interfaces.NONE;
  private boolean attaching = true;

  Context(Engine engine, Attachment attachment) {
    this.engine = engine;
    this.attachment = attachment;
    spec = attachment.node.spec;
    attributes = attachment.node.attributes;
    holdings = attachment.holdings;
    tap = engine.traces.new Tap(attachment.node.path);
    registrar = new Registrar(engine, attachment.node, attachment);
  }

  Registrar registrar() {
    return registrar;
  }

  /** Ends the time in which suppliers may be taken and offered, and returns the offers. */
  synchronized Interfaces endAttach() {
    attaching = false;
    return offers;
  }

  @Override
  public String path() {
    return attachment.node.path;
  }

  @Override
  public Attributes attributes() {
    return attributes;
  }

  @Override
  public List<MemoryWindow> memory() {
    return spec.memory();
  }

  @Override
  public List<InterruptSpec> interrupts() {
    return spec.interrupts();
  }

  @Override
  public <T> T bus(Class<T> type) throws UnusableDeviceException {
    Optional<T> found = findBus(type);
    if (found.isEmpty()) {
      boolean otherVersion = spec.busInterfaces().names().contains(type.getName());
      throw new UnusableDeviceException(
          "the node's bus offers "
              + (otherVersion ? "only another version of " : "no ")
              + type.getName());
    }
    return found.get();
  }

  @Override
  public <T> Optional<T> findBus(Class<T> type) {
    return spec.busInterfaces().find(type);
  }

  @Override
  public Registers registers(int index) throws UnusableDeviceException {
    MemoryWindow window = pick(spec.memory(), index, "register window " + index);
    holdings.checkOpen();
    return new WindowRegisters(bus(AddressSpace.class), window, holdings, activity, tap, index);
  }

  @Override
  public Registers registers(String name) throws UnusableDeviceException {
    return registers(
        indexOf(spec.memory().stream().map(MemoryWindow::name).toList(), name, "register window"));
  }

  @Override
  public void interrupt(int index, InterruptHandler handler) throws IOException {
    InterruptSpec interrupt = pick(spec.interrupts(), index, "interrupt " + index);
    InterruptController controller =
        findBus(InterruptController.class)
            .orElseGet(() -> require(interrupt.controllerNode(), InterruptController.class));
    ThreadedInterrupt service =
        new ThreadedInterrupt(
            engine.workers,
            holdings.timeLimit(),
            tap.around(index, handler),
            new StormDetector(activity, !spec.memory().isEmpty(), holdings.timeLimit()),
            this::fail);
    InterruptLine line = controller.connect(interrupt.cells(), service::raised);
    service.connected(line);
    try {
      holdings.add(service);
    } catch (IllegalStateException detached) {
      line.close();
      throw detached;
    }
    line.unmask();
  }

  @Override
  public void interrupt(String name, InterruptHandler handler) throws IOException {
    interrupt(
        indexOf(spec.interrupts().stream().map(InterruptSpec::name).toList(), name, "interrupt"),
        handler);
  }

  @Override
  public DmaBuffer dma(int size, int alignment) throws IOException {
    return holdings.ownDma(bus(DmaSpace.class).allocate(size, alignment));
  }

  @Override
  public <T> T require(String nodePath, Class<T> type) {
    return lookUp(checkPath(nodePath), type, true).orElseThrow();
  }

  @Override
  public <T> T require(Class<T> type) {
    return lookUp("", type, true).orElseThrow();
  }

  @Override
  public <T> Optional<T> optional(String nodePath, Class<T> type) {
    return lookUp(checkPath(nodePath), type, false);
  }

  @Override
  public <T> Optional<T> optional(Class<T> type) {
    return lookUp("", type, false);
  }

  @Override
  public synchronized <T> void offer(Class<T> type, T object) {
    checkAttaching("offer an interface");
    offers = offers.with(type, object);
  }

  @Override
  public NodeHandle register(NodeSpec child) {
    return registrar.register(child);
  }

  @Override
  public Publication publish(String path, Device device) {
    Publisher.Owner owner =
        new Publisher.Owner(attachment.driver, path(), holdings.timeLimit(), this::fail, tap);
    Publisher.Binding binding = engine.publisher.bind(owner, path, device);
    if (holdings.add(binding)) {
      engine.loop.post(engine.settler::published);
    }
    return binding;
  }

  @Override
  public void thread(String name, Action body) {
    holdings.start(
        Workers.daemon(
            attachment.driver + "-" + name,
            () -> {
              try {
                body.run();
              } catch (Throwable e) {
                if (holdings.isOpen()) {
                  fail(e);
                }
              }
            }));
  }

  @Override
  public <T extends AutoCloseable> T own(T resource) {
    holdings.own(resource);
    return resource;
  }

  @Override
  public void onFlush(Action action) {
    holdings.onFlush(requireNonNull(action));
  }

  @Override
  public void onAbort(Action action) {
    holdings.onAbort(requireNonNull(action));
  }

  @Override
  public void onReset(Action action) {
    holdings.onReset(requireNonNull(action));
  }

  @Override
  public void onSuspend(Action suspend, Action resume) {
    holdings.onSuspend(requireNonNull(suspend), requireNonNull(resume));
  }

  @Override
  public void onPowerOff(Action action) {
    holdings.checkOpen();
    attachment.powerSwitches.add(requireNonNull(action));
  }

  @Override
  public void warn(String reason) {
    requireNonNull(reason);
    engine.loop.post(() -> engine.failures.warn(attachment, reason));
  }

  @Override
  public void fail(Throwable cause) {
    requireNonNull(cause);
    engine.loop.post(() -> engine.failures.report(attachment, cause));
  }

  private <T> Optional<T> lookUp(String nodePath, Class<T> type, boolean required) {
    return engine.loop.ask(
        () -> {
          checkAttaching("take a supplier");
          if (attachment.isLeaving()) {
            throw new IllegalStateException(attachment + " is being detached");
          }
          return engine.suppliers.lookUp(attachment, nodePath, type, required);
        });
  }

  private synchronized void checkAttaching(String what) {
    if (!attaching) {
      throw new IllegalStateException("a driver can " + what + " only during attach");
    }
  }

  private static String checkPath(String nodePath) {
    if (!nodePath.startsWith(DeviceManager.ROOT)) {
      throw new IllegalArgumentException(
          "a supplier's path starts with a slash: '" + nodePath + "'");
    }
    return nodePath;
  }

  private static <T> T pick(List<T> items, int index, String what) throws UnusableDeviceException {
    if (index < 0 || index >= items.size()) {
      throw new UnusableDeviceException("the node has no " + what + "; it has " + items.size());
    }
    return items.get(index);
  }

  private static int indexOf(List<String> names, String name, String what)
      throws UnusableDeviceException {
    int index = names.indexOf(name);
    if (index < 0) {
      throw new UnusableDeviceException(
          "the node has no " + what + " named '" + name + "'; its names are " + names);
    }
    return index;
  }
}
