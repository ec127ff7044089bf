package dev.renga.embedded;

import static java.util.Objects.requireNonNull;

import dev.renga.devfs.Devfs;
import dev.renga.manager.DeviceManager;
import dev.renga.roster.Roster;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.jar.Attributes;
import java.util.jar.JarFile;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.felix.framework.Felix;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleException;
import org.osgi.framework.Constants;
import org.osgi.framework.FrameworkEvent;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.framework.ServiceReference;

/**
 * A distribution's bundles, without the console, in a Felix inside this JVM. The API comes from the
 * class path, so that the caller can use the services directly.
 */
public class InProcess implements AutoCloseable {
  private static final Duration LIMIT = Duration.ofMinutes(2);
  private static final Pattern TERMINAL = Pattern.compile("session|.*jline");

  private final Felix felix;
  private final Map<Class<?>, Object> services = new ConcurrentHashMap<>();

  /**
   * Boots, and waits for the tree to settle.
   *
   * @param cache a folder for the bundle cache
   * @param properties framework properties, such as {@code renga.machine}
   * @param shared the bundles, by file name without {@code .jar}, whose exported packages are to
   *     come from the class path; {@code api} is always one
   */
  public InProcess(
      Path distribution, Path cache, Map<String, String> properties, Set<String> shared)
      throws IOException, BundleException, InterruptedException {
    List<String> exports = new ArrayList<>(List.of("org.osgi.service.log;version=1.5"));
    Map<Path, Boolean> isStartedByJar = new LinkedHashMap<>();
    for (String kind : List.of("platform", "libraries", "drivers", "services")) {
      for (Path jar : jarsIn(distribution.resolve("bundles").resolve(kind))) {
        String name = jar.getFileName().toString().replace(".jar", "");
        boolean wanted = !TERMINAL.matcher(name).matches();
        if (name.equals("api") || shared.contains(name)) {
          Attributes headers = headers(jar);
          exports.add(headers.getValue(Constants.EXPORT_PACKAGE));
          wanted = headers.getValue("Service-Component") != null;
        }
        if (wanted) {
          isStartedByJar.put(jar, kind.equals("platform") || kind.equals("services"));
        }
      }
    }
    Map<String, String> all = new HashMap<>(properties);
    all.put(Constants.FRAMEWORK_STORAGE, cache.toString());
    all.put(Constants.FRAMEWORK_SYSTEMPACKAGES_EXTRA, String.join(",", exports));
    felix = new Felix(all);
    felix.start();
    List<Bundle> toStart = new ArrayList<>();
    for (Map.Entry<Path, Boolean> jar : isStartedByJar.entrySet()) {
      Bundle bundle = context().installBundle(jar.getKey().toUri().toString());
      if (jar.getValue()) {
        toStart.add(bundle);
      }
    }
    for (Bundle bundle : toStart) {
      bundle.start();
    }
    await("the device manager", () -> context().getServiceReference(DeviceManager.class) != null);
    settle();
  }

  private static List<Path> jarsIn(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.sorted().toList();
    }
  }

  private static Attributes headers(Path jar) throws IOException {
    try (JarFile file = new JarFile(jar.toFile())) {
      return file.getManifest().getMainAttributes();
    }
  }

  /** Waits until something holds that no event announces. */
  public static void await(String what, BooleanSupplier condition) {
    long deadline = System.nanoTime() + LIMIT.toNanos();
    while (!condition.getAsBoolean()) {
      if (deadline - System.nanoTime() < 0) {
        throw new IllegalStateException("gave up waiting for " + what);
      }
      LockSupport.parkNanos(1_000_000);
    }
  }

  /** The system bundle's context. */
  public final BundleContext context() {
    return felix.getBundleContext();
  }

  /** The service that is registered under a type now. */
  public final <T> T service(Class<T> type) {
    try {
      // Of a service's other types, the class path may have copies that the framework would mind.
      ServiceReference<?>[] all = context().getAllServiceReferences(type.getName(), null);
      return type.cast(context().getService(requireNonNull(all, type.getName())[0]));
    } catch (InvalidSyntaxException impossible) {
      throw new AssertionError("there is no filter", impossible);
    }
  }

  private <T> T lasting(Class<T> type) {
    return type.cast(services.computeIfAbsent(type, this::service));
  }

  /** The device manager. */
  public final DeviceManager manager() {
    return lasting(DeviceManager.class);
  }

  /** The roster. */
  public final Roster roster() {
    return lasting(Roster.class);
  }

  /** Devfs. */
  public final Devfs devfs() {
    return lasting(Devfs.class);
  }

  /** Waits until nothing is pending. */
  public final void settle() throws InterruptedException {
    if (!manager().settle(LIMIT)) {
      throw new IllegalStateException("the tree did not settle");
    }
  }

  /** One of the project's bundles, by the end of its symbolic name. */
  public final Bundle bundle(String name) {
    return Stream.of(context().getBundles())
        .filter(bundle -> ("dev.renga." + name).equals(bundle.getSymbolicName()))
        .findFirst()
        .orElseThrow();
  }

  @Override
  public void close() throws BundleException, InterruptedException {
    felix.stop();
    if (felix.waitForStop(LIMIT.toMillis()).getType() != FrameworkEvent.STOPPED) {
      throw new IllegalStateException("the framework did not stop");
    }
  }
}
