package dev.renga.session.internal;

import dev.renga.manager.DeviceManager;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.session.link.ControlSocket;
import dev.renga.session.link.Launch;
import dev.renga.session.link.Lines;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.apache.felix.service.command.CommandProcessor;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleException;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;

/**
 * One run of the launcher, from the first settle to the request to stop. In a framework that the
 * launcher did not start there is no {@link Launch}, and so nothing happens.
 */
@Component
public final class Instance {
  private static final System.Logger LOG = System.getLogger(Instance.class.getName());
  private static final Duration END_LIMIT = Duration.ofSeconds(5);

  private final BundleContext context;
  private final Launch launch;
  private final Shells shells;
  private final Thread thread = new Thread(this::run, "renga-session");

  /** Starts the run on a thread of its own. */
  @Activate
  public Instance(
      BundleContext context, @Reference Launch launch, @Reference CommandProcessor processor) {
    this.context = context;
    this.launch = launch;
    shells = new Shells(context, processor);
    GogoBuiltins.register(context, processor);
    launch.beforeStop(shells::stop);
    thread.start();
  }

  /** Nobody could reach an instance without its session, so the framework goes with it. */
  @Deactivate
  void deactivate() throws InterruptedException {
    stopFramework();
    // The manager has told the user, so only the status is left.
    shells.awaitShutdown().ifPresent(fault -> launch.fail());
    thread.join(END_LIMIT.toMillis());
  }

  private void run() {
    try {
      DeviceManager manager = shells.awaitBoot();
      Optional<NodeInfo> machine =
          Optional.ofNullable(context.getProperty(DeviceManager.MACHINE_PROPERTY))
              .flatMap(name -> manager.node("/" + name));
      // The manager has told the user of a failure or a warning, so only the status is left.
      if (hasFailed(machine) || hasFailed(manager.node("/fdt")) || lacksBackEnd(manager)) {
        launch.fail();
        return;
      }
      if (context.getProperty(Launch.BOOT_VOLUME) != null) {
        shells.awaitBootVolume();
      }
      if (launch.mode() == Launch.Mode.COMMANDS && machine.filter(Instance::warns).isPresent()) {
        launch.fail();
      }
      try (ControlServer server =
          ControlServer.start(new ControlSocket(launch.home()), shells::open)) {
        serve();
        stopFramework();
      }
    } catch (InterruptedException e) {
      if (launch.mode() == Launch.Mode.COMMANDS) {
        fail("stopped before the commands had run", e);
      }
    } catch (IOException | RuntimeException | LinkageError e) {
      fail(Lines.describe(e), e);
    } finally {
      stopFramework();
    }
  }

  private void serve() throws IOException, InterruptedException {
    switch (launch.mode()) {
      case COMMANDS -> runCommands(launch.commands());
      case SCRIPT -> ScriptConsole.run(shells, launch);
      case TERMINAL -> TerminalConsole.run(shells, launch);
      case DAEMON -> shells.awaitStop();
    }
  }

  private void runCommands(List<String> commands) {
    try (Shell shell = shells.open(Streams.standard(Streams.standardInput()))) {
      for (String command : commands) {
        if (!shell.run(command, Shells.SETTLE_LIMIT)) {
          launch.fail();
          return;
        }
        if (shell.hasStoppedFramework()) {
          return;
        }
      }
      shell.awaitOngoing();
      shell.settle(Shells.SETTLE_LIMIT);
    }
  }

  /** Whether a disk of {@code --vhost-user-blk} did not come up. */
  private boolean lacksBackEnd(DeviceManager manager) {
    for (int i = 0;
        context.getProperty("renga.vhost-user-blk.".concat(String.valueOf(i))) != null;
        i++) {
      String node = "/vhost-user-blk@" + i;
      if (hasFailed(manager.node(node)) || hasFailed(manager.node(node + "/block"))) {
        return true;
      }
    }
    return false;
  }

  private static boolean hasFailed(Optional<NodeInfo> node) {
    return node.filter(found -> found.state() == NodeState.FAILED).isPresent();
  }

  private static boolean warns(NodeInfo node) {
    return node.state() == NodeState.ATTACHED && node.reason().isPresent();
  }

  private void fail(String message, Throwable cause) {
    LOG.log(Level.ERROR, message, cause);
    launch.fail();
  }

  private void stopFramework() {
    if (!shells.isStopping()) {
      try {
        context.getBundle(0).stop();
      } catch (BundleException e) {
        fail("cannot stop the framework: " + Lines.describe(e), e);
      }
    }
  }
}
