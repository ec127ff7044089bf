package dev.renga.launcher;

import dev.renga.launcher.Distribution.Jar;
import dev.renga.launcher.Distribution.Kind;
import dev.renga.session.link.Lines;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.HashSet;
import java.util.Properties;
import java.util.Set;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleException;
import org.osgi.framework.startlevel.BundleStartLevel;
import org.osgi.framework.wiring.BundleRevision;

/**
 * Brings the bundle cache into line with the distribution, before any bundle runs. It records which
 * jars it has offered, and offers each only once, so that what the user did to a bundle lasts.
 */
final class Provisioner {
  private static final System.Logger LOG = System.getLogger(Provisioner.class.getName());

  private final BundleContext system;
  private final Distribution distribution;

  /** It lies in the cache, so that the two can only be deleted together. */
  private final Path record;

  Provisioner(BundleContext system, Distribution distribution) {
    this.system = system;
    this.distribution = distribution;
    record = system.getDataFile("distribution-1.properties").toPath();
  }

  void provision() throws IOException, BundleException {
    Properties before = new Properties();
    if (Files.exists(record)) {
      try (InputStream in = Files.newInputStream(record)) {
        before.load(in);
      }
    }
    dropStale();
    Properties now = new Properties();
    for (Jar jar : distribution.jars()) {
      String fingerprint = jar.fingerprint();
      try {
        offer(jar, before.containsKey(jar.name()), !fingerprint.equals(before.get(jar.name())));
      } catch (BundleException e) {
        String message = "cannot install " + jar.file() + ": " + Lines.describe(e);
        if (jar.kind().isEssential()) {
          throw new BundleException(message, e);
        }
        LOG.log(Level.WARNING, message, e);
        continue;
      }
      now.setProperty(jar.name(), fingerprint);
    }
    if (!now.equals(before)) {
      Path draft = record.resolveSibling("draft");
      try (OutputStream out = Files.newOutputStream(draft)) {
        now.store(out, null);
      }
      Files.move(draft, record, StandardCopyOption.ATOMIC_MOVE);
    }
  }

  private void offer(Jar jar, boolean known, boolean changed) throws IOException, BundleException {
    Bundle bundle = system.getBundle(jar.location());
    boolean wanted = jar.kind().isEssential() || (jar.kind() == Kind.DRIVER && !known);
    if (bundle == null ? wanted : changed) {
      try (InputStream in = Files.newInputStream(jar.file())) {
        if (bundle == null) {
          system.installBundle(jar.location(), in);
        } else {
          bundle.update(in);
        }
      }
    }
  }

  /**
   * Uninstalls what an earlier distribution had and this one has not, and clears the marks that
   * would have the framework start a bundle which is the launcher's or the manager's to start.
   */
  private void dropStale() throws BundleException {
    Set<String> locations = new HashSet<>();
    for (Jar jar : distribution.jars()) {
      locations.add(jar.location());
    }
    for (Bundle bundle : system.getBundles()) {
      boolean ours = bundle.getLocation().startsWith(Distribution.SCHEME + ":");
      // The roster would drop a boot volume's bundles too, but only once others are wired to them.
      boolean lent = bundle.getLocation().startsWith("depot:lent/");
      if (lent || (ours && !locations.contains(bundle.getLocation()))) {
        bundle.uninstall();
      } else if ((ours || isDriver(bundle))
          && bundle.adapt(BundleStartLevel.class).isPersistentlyStarted()) {
        bundle.stop();
      }
    }
  }

  private static boolean isDriver(Bundle bundle) {
    return !bundle.adapt(BundleRevision.class).getDeclaredCapabilities("renga.driver").isEmpty();
  }
}
