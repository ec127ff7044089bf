package dev.renga.bench;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.felix.framework.Felix;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleException;
import org.osgi.framework.Constants;

/** A Felix with none of Renga's services, for baselines. */
public final class BareFelix implements AutoCloseable {
  /** Declarative Services, as files of the distribution. */
  public static final List<String> SCR =
      List.of(
          "bundles/libraries/org.osgi.util.function.jar",
          "bundles/libraries/org.osgi.util.promise.jar",
          "bundles/libraries/org.osgi.service.component.jar",
          "bundles/platform/org.apache.felix.scr.jar");

  private final Felix felix;

  /**
   * Starts the framework, and the bundles that are in its cache.
   *
   * @param exports the packages that come from the class path
   */
  public BareFelix(Path cache, String exports) throws BundleException {
    felix =
        new Felix(
            Map.of(
                Constants.FRAMEWORK_STORAGE,
                cache.toString(),
                Constants.FRAMEWORK_SYSTEMPACKAGES_EXTRA,
                exports));
    felix.start();
  }

  /** The system bundle's context. */
  public BundleContext context() {
    return felix.getBundleContext();
  }

  /** Installs the jars and then starts them, and returns the last. */
  public Bundle start(List<Path> jars) throws BundleException {
    List<Bundle> bundles = new ArrayList<>();
    for (Path jar : jars) {
      bundles.add(context().installBundle(jar.toUri().toString()));
    }
    for (Bundle bundle : bundles) {
      bundle.start();
    }
    return bundles.get(bundles.size() - 1);
  }

  @Override
  public void close() throws BundleException, InterruptedException {
    felix.stop();
    felix.waitForStop(60_000);
  }
}
