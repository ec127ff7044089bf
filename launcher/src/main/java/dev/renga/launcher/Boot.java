package dev.renga.launcher;

import dev.renga.launcher.Distribution.Jar;
import dev.renga.launcher.Distribution.Kind;
import dev.renga.session.link.Launch;
import dev.renga.session.link.Lines;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleException;
import org.osgi.framework.FrameworkEvent;
import org.osgi.framework.FrameworkUtil;
import org.osgi.service.url.URLConstants;
import org.osgi.service.url.URLStreamHandlerService;

/** The life of an instance: take the home, start the framework, and see it stop. */
final class Boot {
  private static final System.Logger LOG = System.getLogger(Boot.class.getName());
  private static final Duration STOP_LIMIT = Duration.ofSeconds(60);

  private final PlatformLog platformLog = new PlatformLog();
  private final Container container;
  private final CountDownLatch started = new CountDownLatch(1);
  private final CountDownLatch ended = new CountDownLatch(1);

  private Boot(Request.Boot request) {
    container = new Container(request, platformLog);
  }

  /** Runs an instance, and returns its exit status. */
  static int run(Request.Boot request) throws IOException, InterruptedException {
    boolean web = request.properties().containsKey(WebConsole.PORT);
    Distribution distribution = Distribution.ofLauncher(web);
    try (Home home = Home.take(request.home())) {
      Log.PROCESS.open(request.home().resolve("renga.log"));
      System.setOut(Log.PROCESS.asStream("stdout"));
      System.setErr(Log.PROCESS.asStream("stderr"));
      new ClassArchive(Distribution.root()).refresh();
      return new Boot(web ? WebConsole.configure(request) : request).run(distribution);
    }
  }

  private int run(Distribution distribution) throws InterruptedException {
    Thread hook = new Thread(this::onSignal, "renga-signal");
    Runtime.getRuntime().addShutdownHook(hook);
    try {
      start(distribution);
    } catch (BundleException | IOException | RuntimeException e) {
      fail(Lines.describe(e), e);
      stop();
    } finally {
      started.countDown();
    }
    container.awaitStopRequest();
    if (container.waitForStop(STOP_LIMIT.toMillis()).getType() == FrameworkEvent.WAIT_TIMEDOUT) {
      giveUp();
    }
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException e) {
      LOG.log(Level.INFO, "shut down on a signal");
    }
    ended.countDown();
    return container.exitStatus();
  }

  private void start(Distribution distribution) throws BundleException, IOException {
    container.init();
    BundleContext system = container.getBundleContext();
    system.registerService(
        URLStreamHandlerService.class,
        distribution,
        FrameworkUtil.asDictionary(Map.of(URLConstants.URL_HANDLER_PROTOCOL, Distribution.SCHEME)));
    new Provisioner(system, distribution).provision();
    container.start();
    startAll(distribution, Kind.PLATFORM);
    platformLog.listen(system);
    // Before the roster, so that it knows from its first look that more drivers are to come.
    if (system.getProperty(Launch.BOOT_VOLUME) != null) {
      startBundle(Distribution.SCHEME + ":boot-volume");
    }
    startAll(distribution, Kind.SERVICE);
    if (distribution.hasWeb()) {
      startWebConsole(distribution);
    }
    if (system.registerService(Launch.class, container, null).getReference().getUsingBundles()
        == null) {
      throw new BundleException("cannot boot: the session did not start; see the home's log");
    }
  }

  private void startWebConsole(Distribution distribution) throws BundleException {
    for (String name : WebConsole.FIRST) {
      startBundle(Distribution.SCHEME + ":" + name);
    }
    startAll(distribution, Kind.WEB);
    WebConsole.announce(container.getBundleContext());
  }

  private void startAll(Distribution distribution, Kind kind) throws BundleException {
    for (Jar jar : distribution.jars()) {
      if (jar.kind() == kind) {
        startBundle(jar.location());
      }
    }
  }

  private void startBundle(String location) throws BundleException {
    try {
      container.getBundleContext().getBundle(location).start(Bundle.START_TRANSIENT);
    } catch (BundleException e) {
      throw new BundleException(
          "cannot start %s (deleting %s restores the distribution's bundles): %s"
              .formatted(location, container.home().resolve("cache"), Lines.describe(e)),
          e);
    }
  }

  /** SIGINT, SIGTERM and SIGHUP. Halting is the only way for a hook to choose the exit status. */
  private void onSignal() {
    try {
      boolean inOrder = started.await(STOP_LIMIT.toSeconds(), TimeUnit.SECONDS);
      stop();
      // The main thread bounds the wait for the framework, and then ends this one.
      if (inOrder) {
        ended.await();
      } else {
        giveUp();
      }
    } catch (InterruptedException e) {
      container.fail();
    }
    Runtime.getRuntime().halt(container.exitStatus());
  }

  private void stop() {
    try {
      container.stop();
    } catch (BundleException e) {
      fail("cannot stop the framework: " + Lines.describe(e), e);
    }
  }

  private void giveUp() {
    LOG.log(
        Level.ERROR,
        "the shutdown has not ended in " + STOP_LIMIT.toSeconds() + " s; leaving without it");
    container.fail();
  }

  private void fail(String message, Throwable cause) {
    LOG.log(Level.ERROR, message, cause);
    container.fail();
  }
}
