package dev.renga.roster.felix;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.roster.DriverInfo;
import dev.renga.roster.Roster;
import dev.renga.roster.felix.probe.Probe;
import dev.renga.spi.DriverSource;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.apache.felix.framework.FrameworkFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleException;
import org.osgi.framework.Constants;
import org.osgi.framework.FrameworkEvent;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.launch.Framework;
import org.osgi.framework.wiring.FrameworkWiring;
import org.osgi.service.cm.ConfigurationAdmin;

/** Gives each test a Felix of its own, with SCR, Config Admin and the roster's finished bundle. */
@Timeout(120)
abstract class InFelix {
  private static final Logger LOG = Logger.getLogger("dev.renga.roster");
  private static final String SHARED_PACKAGES =
      """
      dev.renga.attribute;dev.renga.driver;dev.renga.node;dev.renga.roster;dev.renga.spi;version=1.0.0,
      dev.renga.roster.depot;version=1.0.0,dev.renga.roster.felix.probe,
      org.osgi.service.cm;version=1.6.1,
      org.osgi.service.component;org.osgi.service.component.runtime;
      org.osgi.service.component.runtime.dto;version=1.5.1,
      org.osgi.service.log;version=1.5.0,
      org.osgi.service.metatype;version=1.4.1,
      org.osgi.util.promise;version=1.3.0,org.osgi.util.function;version=1.2.0""";

  @TempDir Path home;

  /** What the user has been told since the last boot. */
  final List<String> warnings = new CopyOnWriteArrayList<>();

  Framework felix;
  BundleContext context;
  Roster roster;
  DriverSource source;
  StandInManager manager;

  private final Set<String> nodes = new ConcurrentSkipListSet<>();
  private final Handler handler =
      new Handler() {
        @Override
        public void publish(LogRecord record) {
          if (record.getLevel().intValue() >= Level.WARNING.intValue()
              || record.getMessage().startsWith("the roster")) {
            warnings.add(record.getMessage());
          }
        }

        @Override
        public void flush() {}

        @Override
        public void close() {}
      };

  @BeforeEach
  void firstBoot() throws Exception {
    Probe.REACTIONS.clear();
    LOG.addHandler(handler);
    Files.createDirectories(home.resolve("drivers"));
    Files.createDirectories(home.resolve("etc"));
    boot();
  }

  @AfterEach
  void lastShutdown() throws Exception {
    LOG.removeHandler(handler);
    shutDown();
  }

  void boot() throws Exception {
    Probe.EVENTS.clear();
    warnings.clear();
    felix =
        new FrameworkFactory()
            .newFramework(
                Map.of(
                    Constants.FRAMEWORK_STORAGE,
                    home.resolve("cache").toString(),
                    Constants.FRAMEWORK_SYSTEMPACKAGES_EXTRA,
                    SHARED_PACKAGES.replace("\n", ""),
                    "renga.home",
                    home.toString()));
    felix.start();
    context = felix.getBundleContext();
    startJarOf("org.apache.felix.scr.impl.Activator");
    startJarOf("org.apache.felix.cm.impl.Activator");
    installRoster();
  }

  Bundle installRoster() throws BundleException {
    Bundle bundle =
        context.installBundle(Path.of(System.getProperty("roster.jar")).toUri().toString());
    bundle.start();
    roster = service(Roster.class);
    source = service(DriverSource.class);
    manager = new StandInManager(source, nodes);
    return bundle;
  }

  void shutDown() throws Exception {
    felix.stop();
    assertThat(felix.waitForStop(60_000).getType()).isNotEqualTo(FrameworkEvent.WAIT_TIMEDOUT);
  }

  void restart() throws Exception {
    shutDown();
    boot();
    settle();
  }

  void startJarOf(String className) throws Exception {
    Class<?> inside = Class.forName(className, false, getClass().getClassLoader());
    context
        .installBundle(inside.getProtectionDomain().getCodeSource().getLocation().toString())
        .start();
  }

  <T> T service(Class<T> type) {
    return context.getService(context.getServiceReference(type));
  }

  void settle() throws InterruptedException {
    manager.settle(true);
  }

  Bundle install(TestJar jar) throws BundleException {
    return context.installBundle("test:" + System.nanoTime(), jar.stream());
  }

  /** Installs version 1 of a driver, and sees it attach to a node of its bus. */
  Bundle attach(String name) throws Exception {
    Bundle bundle = install(TestJar.driver(name, "1"));
    plug(name);
    assertThat(manager.on(name)).isEqualTo(name + "-1");
    return bundle;
  }

  void plug(String bus) throws InterruptedException {
    manager.plug(bus);
    settle();
  }

  /** Writes a file in the home, and settles. */
  void save(String file, byte[] content) throws IOException, InterruptedException {
    Files.write(home.resolve(file), content);
    settle();
  }

  void save(String file, String text) throws IOException, InterruptedException {
    Files.writeString(home.resolve(file), text);
    settle();
  }

  void delete(String file) throws IOException, InterruptedException {
    Files.delete(home.resolve(file));
    settle();
  }

  void configure(String pid, Map<String, Object> properties) throws Exception {
    ConfigurationAdmin admin = service(ConfigurationAdmin.class);
    String[] parts = pid.split("~");
    (parts.length == 1
            ? admin.getConfiguration(pid, "?")
            : admin.getFactoryConfiguration(parts[0], parts[1], "?"))
        .update(FrameworkUtil.asDictionary(properties));
  }

  void refresh(Bundle bundle) throws InterruptedException {
    CountDownLatch done = new CountDownLatch(1);
    felix.adapt(FrameworkWiring.class).refreshBundles(List.of(bundle), event -> done.countDown());
    assertThat(done.await(60, SECONDS)).isTrue();
  }

  DriverInfo info(String driver) {
    return roster.drivers().stream().filter(one -> one.name().equals(driver)).findFirst().get();
  }

  /** The test bundles that are installed, as NAME-MAJOR. */
  List<String> installed() {
    return Arrays.stream(context.getBundles())
        .filter(bundle -> bundle.getSymbolicName().startsWith("test."))
        .map(bundle -> bundle.getSymbolicName().substring(5) + "-" + bundle.getVersion().getMajor())
        .toList();
  }

  static void await(String what, Callable<Boolean> condition) throws Exception {
    long deadline = System.nanoTime() + SECONDS.toNanos(60);
    while (!condition.call()) {
      assertThat(System.nanoTime() - deadline).as("the wait until " + what).isNegative();
      LockSupport.parkNanos(2_000_000);
    }
  }
}
