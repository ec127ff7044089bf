package dev.renga.session.internal;

import dev.renga.session.link.Lines;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Descriptor;
import org.apache.felix.service.command.Parameter;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleException;
import org.osgi.framework.wiring.FrameworkWiring;

/**
 * Gogo's commands for the life cycle of bundles, under the same names and flags. Gogo's own return
 * an error as if it were a result; these throw, so that a script learns of it.
 */
public final class BundleCommands {
  static final String NAMES = "install uninstall start stop update refresh resolve";

  private static final String BUNDLES = "bundles, each by id, symbolic name or location";
  private static final int REFRESH_SECONDS = 60;

  private final BundleContext context;
  private final DriverChanges drivers;

  BundleCommands(BundleContext context, DriverChanges drivers) {
    this.drivers = drivers;
    this.context = context;
  }

  /** Installs bundles and returns their ids, as Gogo words them. */
  @Descriptor("install bundles")
  public String install(CommandSession session, @Descriptor("files or URLs") String[] sources)
      throws BundleException {
    List<String> ids = new ArrayList<>();
    for (String source : some(sources, "install FILE...")) {
      ids.add(Long.toString(installOne(session, source).getBundleId()));
    }
    return (ids.size() == 1 ? "Bundle ID: " : "Bundle IDs: ") + String.join(", ", ids);
  }

  /** Uninstalls bundles. */
  @Descriptor("uninstall bundles")
  public void uninstall(@Descriptor(BUNDLES) String[] names) throws BundleException {
    for (Bundle bundle : findAll(some(names, "uninstall BUNDLE..."))) {
      change("uninstall", bundle, bundle::uninstall);
    }
  }

  /** Starts bundles, installing those that are given as a file or URL. */
  @Descriptor("start bundles")
  public void start(
      CommandSession session,
      @Descriptor("start bundle transiently")
          @Parameter(
              names = {"-t", "--transient"},
              presentValue = "true",
              absentValue = "false")
          boolean once,
      @Descriptor("use declared activation policy")
          @Parameter(
              names = {"-p", "--policy"},
              presentValue = "true",
              absentValue = "false")
          boolean policy,
      @Descriptor(BUNDLES + ", or files or URLs to install first") String[] names)
      throws BundleException {
    int options =
        (once ? Bundle.START_TRANSIENT : 0) | (policy ? Bundle.START_ACTIVATION_POLICY : 0);
    for (String name : some(names, "start BUNDLE...")) {
      boolean isSource = name.endsWith(".jar") || name.contains("/") || name.contains(":");
      Bundle bundle = isSource && matches(name).isEmpty() ? installOne(session, name) : find(name);
      change("start", bundle, () -> bundle.start(options));
    }
  }

  /** Stops bundles. */
  @Descriptor("stop bundles")
  public void stop(
      @Descriptor("stop bundle transiently")
          @Parameter(
              names = {"-t", "--transient"},
              presentValue = "true",
              absentValue = "false")
          boolean once,
      @Descriptor(BUNDLES) String[] names)
      throws BundleException {
    for (Bundle bundle : findAll(some(names, "stop BUNDLE..."))) {
      drivers.holdOff(bundle);
      change("stop", bundle, () -> bundle.stop(once ? Bundle.STOP_TRANSIENT : 0));
    }
  }

  /** Updates a bundle from where it was installed. */
  @Descriptor("update a bundle from where it was installed")
  public void update(@Descriptor("bundle") String name) throws BundleException {
    Bundle bundle = updatable(name);
    change("update", bundle, () -> drivers.update(bundle, bundle::update));
    BundleSource.ofLocation(bundle.getLocation()).ifPresent(drivers::warnOfAttributes);
  }

  /** Updates a bundle from a file or URL. */
  @Descriptor("update a bundle from a file or URL")
  public void update(
      CommandSession session,
      @Descriptor("bundle") String name,
      @Descriptor("file or URL") String source)
      throws BundleException {
    Bundle bundle = updatable(name);
    change(
        "update",
        bundle,
        () -> {
          BundleSource from = BundleSource.of(source, session.currentDir());
          try (InputStream jar = from.open()) {
            drivers.update(bundle, () -> bundle.update(jar));
          }
          drivers.warnOfAttributes(from);
        });
  }

  /** Refreshes bundles, and waits until the framework has done so. */
  @Descriptor("refresh bundles; with none, those that were updated or uninstalled")
  public void refresh(@Descriptor(BUNDLES) String[] names)
      throws BundleException, InterruptedException {
    CountDownLatch done = new CountDownLatch(1);
    wiring().refreshBundles(names.length == 0 ? null : findAll(names), event -> done.countDown());
    if (!done.await(REFRESH_SECONDS, TimeUnit.SECONDS)) {
      throw new BundleException("the refresh has not ended in " + REFRESH_SECONDS + " s");
    }
  }

  /** Resolves bundles. */
  @Descriptor("resolve bundles; with none, all of them")
  public void resolve(@Descriptor(BUNDLES) String[] names) throws BundleException {
    List<Bundle> bundles = names.length == 0 ? List.of(context.getBundles()) : findAll(names);
    if (!wiring().resolveBundles(bundles)) {
      List<Bundle> left = bundles.stream().filter(b -> b.getState() == Bundle.INSTALLED).toList();
      throw new BundleException("cannot resolve " + left + "; start one to see what it lacks");
    }
  }

  private Bundle installOne(CommandSession session, String name) throws BundleException {
    try {
      BundleSource source = BundleSource.of(name, session.currentDir());
      try (InputStream jar = source.open()) {
        Bundle bundle = context.installBundle(source.location(), jar);
        drivers.warnOfAttributes(source);
        return bundle;
      }
    } catch (BundleException | IOException | IllegalArgumentException e) {
      throw failure("install " + name, e);
    }
  }

  private Bundle updatable(String name) {
    Bundle bundle = find(name);
    if (bundle.getBundleId() == 0) {
      throw new IllegalArgumentException("cannot update the framework while it runs");
    }
    return bundle;
  }

  private FrameworkWiring wiring() {
    return context.getBundle().adapt(FrameworkWiring.class);
  }

  private static String[] some(String[] arguments, String usage) {
    if (arguments.length == 0) {
      throw new IllegalArgumentException("usage: " + usage);
    }
    return arguments;
  }

  private List<Bundle> findAll(String[] names) {
    return List.of(names).stream().map(this::find).toList();
  }

  private Bundle find(String name) {
    List<Bundle> found = matches(name);
    if (found.size() != 1) {
      throw new IllegalArgumentException(
          found.isEmpty()
              ? "there is no bundle " + name + "; lb lists them"
              : name + " is any of " + found + "; give its id");
    }
    return found.get(0);
  }

  /** A bundle that another command returned arrives as its {@code toString}. */
  private List<Bundle> matches(String name) {
    return List.of(context.getBundles()).stream()
        .filter(
            bundle ->
                name.equals(Long.toString(bundle.getBundleId()))
                    || name.equals(bundle.getSymbolicName())
                    || name.equals(bundle.getLocation())
                    || name.equals(bundle.toString()))
        .toList();
  }

  private void change(String verb, Bundle bundle, Change change) throws BundleException {
    try {
      change.run();
    } catch (BundleException | IOException | IllegalArgumentException | IllegalStateException e) {
      Optional<String> needs =
          e instanceof BundleException refused && refused.getType() == BundleException.RESOLVE_ERROR
              ? drivers.unmetNeeds(bundle)
              : Optional.empty();
      throw needs.isPresent()
          ? new BundleException("cannot " + verb + " " + bundle + ": it " + needs.get(), e)
          : failure(verb + " " + bundle, e);
    }
  }

  private static BundleException failure(String what, Exception error) {
    String reason = Lines.describe(error);
    Throwable cause = error.getCause();
    if (error instanceof BundleException && cause != null) {
      String deeper = Lines.describe(cause);
      reason = reason.contains(deeper) ? reason : reason + " (" + deeper + ")";
    }
    return new BundleException("cannot " + what + ": " + reason, error);
  }

  interface Change {
    void run() throws BundleException, IOException;
  }
}
