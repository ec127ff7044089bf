package dev.renga.roster.internal;

import dev.renga.roster.Roster;
import dev.renga.roster.internal.bundles.BundleEvents;
import dev.renga.roster.internal.bundles.DriverBundles;
import dev.renga.roster.internal.bundles.ProgramRules;
import dev.renga.roster.internal.bundles.Rollbacks;
import dev.renga.roster.internal.files.Ledger;
import dev.renga.roster.internal.match.Catalog;
import dev.renga.roster.internal.shared.Housekeeper;
import dev.renga.roster.internal.shared.Listeners;
import dev.renga.roster.internal.shared.Problems;
import dev.renga.roster.internal.shared.Shared;
import dev.renga.spi.DriverSource;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.function.Function;
import org.osgi.annotation.bundle.Capability;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.framework.ServiceFactory;
import org.osgi.framework.ServiceRegistration;
import org.osgi.service.cm.ConfigurationAdmin;
import org.osgi.service.cm.SynchronousConfigurationListener;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.ConfigurationPolicy;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;

/**
 * Puts the roster together. It registers the services itself, because SCR would register them
 * before activating it, and so before the configuration and the first scan are in.
 */
@Component(configurationPolicy = ConfigurationPolicy.IGNORE)
@Capability(
    namespace = "osgi.service",
    attribute = "objectClass:List<String>=\"dev.renga.roster.Roster\"",
    uses = Roster.class)
@Capability(
    namespace = "osgi.service",
    attribute = "objectClass:List<String>=\"dev.renga.spi.DriverSource\"",
    uses = DriverSource.class)
public final class RosterComponent {
  private static final String HOME_PROPERTY = "renga.home";

  /** What to undo, newest first. */
  private final Deque<Runnable> undo = new ArrayDeque<>();

  /** Reads bundles, folders and configuration, and then offers the services. */
  @Activate
  public RosterComponent(BundleContext context, @Reference ConfigurationAdmin admin)
      throws IOException, InvalidSyntaxException {
    try {
      open(context, admin);
    } catch (IOException | InvalidSyntaxException | RuntimeException failed) {
      close();
      throw failed;
    }
  }

  private void open(BundleContext context, ConfigurationAdmin admin)
      throws IOException, InvalidSyntaxException {
    Path data = Files.createDirectories(context.getDataFile("").toPath());
    Shared shared =
        new Shared(
            context,
            data,
            new Catalog(),
            new Listeners(),
            new Problems(),
            new Ledger(data.resolve("ledger.properties")),
            new Housekeeper());
    DriverBundles bundles = new DriverBundles(shared);
    ProgramRules programs = new ProgramRules(shared);
    Rollbacks rollbacks = new Rollbacks(shared, bundles);
    Optional<Path> home = Optional.ofNullable(context.getProperty(HOME_PROPERTY)).map(Path::of);
    Upkeep upkeep = new Upkeep(shared, bundles, rollbacks, admin, home);

    undo.push(new BundleEvents(shared, bundles, programs, rollbacks).open());
    undo.push(bundles::stopMarked);
    undo.push(shared.housekeeper()::close);
    SynchronousConfigurationListener listener =
        event -> {
          if (event.getPid().startsWith(Roster.PID)) {
            upkeep.reconfigure();
          }
        };
    keep(context.registerService(SynchronousConfigurationListener.class, listener, null));
    upkeep.start();

    BundleDriverSource source = new BundleDriverSource(shared, bundles, programs, upkeep);
    PerBundle rosters = new PerBundle(caller -> new CallersRoster(caller, source, rollbacks));
    keep(context.registerService(Roster.class, rosters, null));
    keep(context.registerService(DriverSource.class, source, null));
  }

  private void keep(ServiceRegistration<?> registration) {
    undo.push(registration::unregister);
  }

  @Deactivate
  void close() {
    while (!undo.isEmpty()) {
      undo.pop().run();
    }
  }

  private record PerBundle(Function<Bundle, Roster> rosters) implements ServiceFactory<Roster> {
    @Override
    public Roster getService(Bundle bundle, ServiceRegistration<Roster> registration) {
      return rosters.apply(bundle);
    }

    @Override
    public void ungetService(Bundle bundle, ServiceRegistration<Roster> registration, Roster used) {
      // A bundle's rules last until it stops, however often it gets and releases the service.
    }
  }
}
