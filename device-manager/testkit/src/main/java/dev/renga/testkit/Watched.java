package dev.renga.testkit;

import dev.renga.driver.Action;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.hardware.DmaSpace;
import dev.renga.hardware.Registers;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/**
 * A driver under observation. It stands between the driver and its context, where it notes what the
 * driver takes and how its hooks behave, and can make any one step of an attach fail. Thread-safe.
 */
final class Watched implements Driver {
  private static final String INJECTED = "a failure injected by the conformance check";
  private static final Set<String> RESOURCES =
      Set.of("bus", "registers", "interrupt", "dma", "require", "publish", "register", "thread");

  private final Driver driver;

  /** Marks the threads that the driver starts, since they inherit it. */
  private final ClassLoader mark;

  private final List<String> steps = new CopyOnWriteArrayList<>();
  private final List<String> misdeeds = new CopyOnWriteArrayList<>();
  private final List<String> runningHooks = new CopyOnWriteArrayList<>();
  private final List<WeakReference<DriverContext>> contexts = new CopyOnWriteArrayList<>();
  private final Set<String> used = ConcurrentHashMap.newKeySet();
  private volatile @Nullable Thread attaching;
  private volatile int failingStep = -1;
  private volatile String path = "";
  private volatile @Nullable DmaSpace dma;
  private volatile long dmaBefore;

  Watched(Driver driver) {
    this.driver = driver;
    mark = new ClassLoader(driver.getClass().getClassLoader()) {};
  }

  @Override
  public void attach(DriverContext context) throws Exception {
    path = context.path();
    if (dma == null) {
      dma = context.findBus(DmaSpace.class).orElse(null);
      dmaBefore = dmaInUse();
    }
    steps.clear();
    DriverContext spy =
        (DriverContext)
            Proxy.newProxyInstance(
                DriverContext.class.getClassLoader(),
                new Class<?>[] {DriverContext.class},
                (self, method, arguments) -> call(context, method, arguments));
    contexts.add(new WeakReference<>(spy));
    attaching = Thread.currentThread();
    try {
      marked(() -> driver.attach(spy));
    } finally {
      attaching = null;
    }
  }

  /** Runs code that calls into the driver, so that any thread which it starts is known. */
  void marked(Action code) throws Exception {
    Thread thread = Thread.currentThread();
    ClassLoader before = thread.getContextClassLoader();
    thread.setContextClassLoader(mark);
    try {
      code.run();
    } finally {
      thread.setContextClassLoader(before);
    }
  }

  String path() {
    return path;
  }

  /** What the last attach took, and its register accesses, in order. */
  List<String> steps() {
    return List.copyOf(steps);
  }

  /** Has that step of later attaches fail; none if it is negative. */
  void failAt(int step) {
    failingStep = step;
  }

  /** The contexts that the driver was given and that the garbage collector has not taken. */
  long liveContexts() {
    return contexts.stream().filter(context -> !context.refersTo(null)).count();
  }

  /** What is wrong, given that the driver has been detached. */
  List<String> leftovers() {
    List<String> found = new ArrayList<>(misdeeds);
    runningHooks.forEach(hook -> found.add("its " + hook + " has not returned"));
    if (used.contains("dma") && !used.contains("onReset")) {
      found.add("it takes DMA memory but has no onReset that makes the device let go of it");
    }
    if (dmaInUse() > dmaBefore) {
      found.add((dmaInUse() - dmaBefore) + " bytes of DMA memory are still allocated");
    }
    for (Thread thread : Thread.getAllStackTraces().keySet()) {
      if (mark.equals(thread.getContextClassLoader()) && !belongsToJava(thread)) {
        found.add("the thread '" + thread.getName() + "' still runs; use context.thread or own");
      }
    }
    return found;
  }

  /** Java starts these on first use, for everybody. */
  private static boolean belongsToJava(Thread thread) {
    return thread.getName().matches("CompletableFutureDelay.*|ForkJoinPool.*|process reaper.*");
  }

  private long dmaInUse() {
    DmaSpace space = dma;
    return space == null ? 0 : space.allocatedBytes();
  }

  private @Nullable Object call(DriverContext context, Method method, Object @Nullable [] given)
      throws Throwable {
    String name = method.getName();
    Object[] arguments = given == null ? new Object[0] : given.clone();
    if (RESOURCES.contains(name) && isFailingStep("context." + name)) {
      List<Class<?>> declared = List.of(method.getExceptionTypes());
      if (declared.contains(UnusableDeviceException.class)) {
        throw new UnusableDeviceException(INJECTED);
      }
      throw declared.isEmpty() ? new IllegalArgumentException(INJECTED) : new IOException(INJECTED);
    }
    used.add(name);
    if (name.equals("own") && arguments[0] instanceof AutoCloseable resource) {
      AutoCloseable closing = hook("resource's close", resource::close)::run;
      context.own(closing);
      return resource;
    }
    for (int i = 0; i < arguments.length; i++) {
      if (method.getParameterTypes()[i] == Action.class && arguments[i] instanceof Action action) {
        arguments[i] = hook(name.equals("thread") ? name : name + " action", action);
      }
    }
    try {
      Object result = method.invoke(context, arguments);
      return name.equals("registers") ? new Window((Registers) result) : result;
    } catch (InvocationTargetException e) {
      throw e.getTargetException();
    }
  }

  private boolean isFailingStep(String step) {
    if (!Thread.currentThread().equals(attaching)) {
      return false;
    }
    steps.add(step);
    return steps.size() - 1 == failingStep;
  }

  private Action hook(String name, Action action) {
    return () -> {
      runningHooks.add(name);
      try {
        marked(action);
      } catch (Exception e) {
        // A thread ends so on detach, and no hook can help a device that is gone.
        if (!name.equals("thread") && !(e instanceof DeviceGoneException)) {
          misdeeds.add("its " + name + " threw " + e);
        }
        throw e;
      } finally {
        runningHooks.remove(name);
      }
    };
  }

  private final class Window implements Registers {
    private final Registers registers;

    Window(Registers registers) {
      this.registers = registers;
    }

    @Override
    public long size() {
      return registers.size();
    }

    @Override
    public long read(long offset, int width) throws IOException {
      step("reading", offset);
      return registers.read(offset, width);
    }

    @Override
    public void write(long offset, int width, long value) throws IOException {
      step("writing", offset);
      registers.write(offset, width, value);
    }

    private void step(String access, long offset) throws IOException {
      if (attaching != null && isFailingStep(access + " register 0x" + Long.toHexString(offset))) {
        throw new IOException(INJECTED);
      }
    }
  }
}
