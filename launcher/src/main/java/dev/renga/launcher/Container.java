package dev.renga.launcher;

import dev.renga.session.link.Launch;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import org.apache.felix.framework.Felix;
import org.apache.felix.framework.util.FelixConstants;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleException;
import org.osgi.framework.Constants;

/**
 * Felix, set up for a home. It is a subclass so as to learn of a request to stop at once: Felix
 * itself tells its listeners later, from another thread.
 */
@SuppressWarnings("unchecked") // The methods that Felix brings have raw types.
final class Container extends Felix implements Launch {
  private final Request.Boot request;
  private final CountDownLatch stopRequested = new CountDownLatch(1);
  private final Object stopLock = new Object();
  private @Nullable Runnable beforeStop;
  private volatile boolean failed;

  Container(Request.Boot request, PlatformLog log) {
    super(configuration(request, log));
    this.request = request;
  }

  private static Map<String, Object> configuration(Request.Boot request, PlatformLog log) {
    Path home = request.home();
    Map<String, Object> map = new HashMap<>(request.properties());
    map.put("renga.home", home.toString());
    map.put(Constants.FRAMEWORK_STORAGE, home.resolve("cache").toString());
    map.put("felix.cache.locking", "false");
    // Both shorten the boot: no XML is parsed, and no threads are started for a few bundles.
    map.put("ds.cache.metadata", "true");
    map.put("felix.resolver.parallelism", "1");
    // Outside the cache, so that the user can delete that and keep the configuration.
    map.put("felix.cm.dir", home.resolve("configadmin").toString());
    map.put(FelixConstants.LOG_LOGGER_PROP, log);
    map.put(FelixConstants.LOG_LEVEL_PROP, Integer.toString(PlatformLog.LOG_WARNING));
    map.put(
        Constants.FRAMEWORK_SYSTEMPACKAGES_EXTRA,
        "dev.renga.session.link;version=1.0.0,org.osgi.service.log;version=1.5.0");
    // JLine handles signals through sun.misc, which it does not import.
    map.put(Constants.FRAMEWORK_BOOTDELEGATION, "sun.misc");
    return map;
  }

  @Override
  public void stop() throws BundleException {
    synchronized (stopLock) {
      if (isStopRequested()) {
        return;
      }
      stopRequested.countDown();
      if (beforeStop != null) {
        beforeStop.run();
      }
    }
    super.stop();
  }

  boolean isStopRequested() {
    return stopRequested.getCount() == 0;
  }

  void awaitStopRequest() throws InterruptedException {
    stopRequested.await();
  }

  int exitStatus() {
    return failed ? Main.FAILED : 0;
  }

  @Override
  public Mode mode() {
    return request.mode();
  }

  @Override
  public List<String> commands() {
    return request.commands();
  }

  @Override
  public Path home() {
    return request.home();
  }

  @Override
  public void fail() {
    failed = true;
  }

  @Override
  public void showMessagesOn(@Nullable Consumer<String> screen) {
    Log.PROCESS.showOn(screen);
  }

  @Override
  public void beforeStop(Runnable action) {
    synchronized (stopLock) {
      beforeStop = action;
      if (isStopRequested()) {
        action.run();
      }
    }
  }
}
