package dev.renga.virtio.vhostuser;

import dev.renga.driver.DriverContext;
import dev.renga.linux.Poller;
import dev.renga.node.Attributes;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.virtio.transport.VirtioPort;
import java.io.IOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.net.SocketTimeoutException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The thread of one back end. It passes notifications on, waits out a hang-up, and plugs the disk
 * in and out. While there is no disk, a broken node stands in its place and says why.
 */
final class Attendant implements AutoCloseable {
  private static final Logger LOG = System.getLogger(Attendant.class.getName());

  private static final int RECONNECT_PAUSE_MILLIS = 20;
  private static final int SHORTEST_PAUSE_MILLIS = 100;
  private static final int ABSENT_PAUSE_MILLIS = 250;
  private static final int LONGEST_PAUSE_MILLIS = 10_000;
  private static final int IDLE_MILLIS = 60_000;

  private final DriverContext context;
  private final Settings settings;
  private final VirtioPort.Slot slot;
  private final CountDownLatch stopped = new CountDownLatch(1);
  private volatile @Nullable Plugged plugged;
  private @Nullable StandIn standIn;

  private record Plugged(Device device, VirtioPort.Removable port) {}

  private record StandIn(NodeHandle node, String reason) {}

  Attendant(DriverContext context, Settings settings) {
    this.context = context;
    this.settings = settings;
    slot = VirtioPort.slot(context);
  }

  /** Connects and registers the disk, or else shows why not. */
  void tryToPlug() {
    Device device;
    try {
      device = connect();
    } catch (IOException e) {
      String hint = e instanceof SocketTimeoutException ? " (does another front end hold it?)" : "";
      showAbsence("cannot connect to " + settings.name() + ": " + e.getMessage() + hint);
      return;
    }
    try {
      removeStandIn();
      plugged = new Plugged(device, device.plugInto(slot));
    } catch (RuntimeException refused) {
      device.close();
      throw refused;
    }
  }

  void run() throws IOException, InterruptedException {
    int pause = SHORTEST_PAUSE_MILLIS;
    while (!isStopped()) {
      Plugged now = plugged;
      long since = System.nanoTime();
      if (now != null && !serve(now)) {
        return;
      }
      // A back end that fails again and again is tried less and less often.
      if (now != null) {
        boolean lasted = millisSince(since) > LONGEST_PAUSE_MILLIS;
        pause = lasted ? SHORTEST_PAUSE_MILLIS : Math.min(2 * pause, LONGEST_PAUSE_MILLIS);
      }
      if (!stopped.await(now == null ? ABSENT_PAUSE_MILLIS : pause, TimeUnit.MILLISECONDS)) {
        tryToPlug();
      }
    }
  }

  /** Ends {@link #run}, from any thread. */
  void stop() {
    stopped.countDown();
    Plugged now = plugged;
    if (now != null) {
      now.device.signals().wake();
    }
  }

  @Override
  public void close() {
    Plugged now = plugged;
    if (now != null) {
      now.device.close();
    }
  }

  private Device connect() throws IOException {
    Connection connection = Connection.open(settings);
    try {
      return new Device(settings, connection);
    } catch (IOException e) {
      connection.close();
      throw e;
    }
  }

  /** Serves a device until it is lost, and unplugs it. Returns false if stopped first. */
  private boolean serve(Plugged now) throws IOException, InterruptedException {
    Device device = now.device;
    String reason;
    while ((reason = device.lostBecause()) == null) {
      if (isStopped()) {
        return false;
      }
      if (device.isAway()) {
        reconnect(device, now.port);
      } else {
        dispatch(device, now.port);
      }
    }
    now.port.used(); // What was finished stays finished.
    now.port
        .configChanged(); // The bus reads the status, and fails what is pending with the reason.
    now.port.unplug();
    plugged = null;
    device.close();
    standIn = standIn(reason);
    return true;
  }

  private static void dispatch(Device device, VirtioPort.Removable port) throws IOException {
    Poller poller = device.signals().poller();
    int count = poller.await(IDLE_MILLIS);
    for (int i = 0; i < count; i++) {
      int key = poller.key(i);
      if (key >= 0) {
        port.used(key);
      } else if (key == Signals.HANG_UP) {
        device.hungUp();
      } else if (key == Signals.CHANNEL && device.serveChannel()) {
        port.configChanged();
      }
    }
  }

  /** Returns with the device connected or lost, or when stopped. */
  private void reconnect(Device device, VirtioPort.Removable port) throws InterruptedException {
    LOG.log(Level.INFO, settings.name() + " hung up");
    port.used(); // It may have died between finishing a chain and saying so.
    boolean wasDriven = device.isDriven();
    long since = System.nanoTime();
    String last = "it hung up";
    while (device.isAway() && device.lostBecause() == null) {
      long left = settings.reconnect().toMillis() - millisSince(since);
      if (left <= 0) {
        String time = Settings.words(settings.reconnect());
        device.lose(settings.name() + " did not come back within " + time + ": " + last);
      } else if (stopped.await(Math.min(left, RECONNECT_PAUSE_MILLIS), TimeUnit.MILLISECONDS)) {
        return;
      } else {
        try {
          device.resume(Connection.open(settings), port);
          port.used();
        } catch (IOException e) {
          last = String.valueOf(e.getMessage());
        }
      }
    }
    if (device.lostBecause() == null) {
      LOG.log(Level.INFO, settings.name() + " is back after " + millisSince(since) + " ms");
      if (!wasDriven && !device.isDriven()) {
        // A driver that gave up on the old back end gets a new node to try.
        device.lose(settings.name() + " was restarted");
      }
    }
  }

  private void showAbsence(String reason) {
    if (standIn == null) {
      LOG.log(Level.WARNING, reason);
    } else if (standIn.reason.equals(reason) || isStopped()) {
      return;
    }
    removeStandIn();
    standIn = standIn(reason);
  }

  private StandIn standIn(String reason) {
    Attributes attributes =
        Attributes.ofBus("virtio")
            .with("device-id", Device.IDENTITY.deviceId())
            .with("transport", Device.IDENTITY.transport());
    NodeSpec.Builder node = NodeSpec.builder("block", attributes);
    return new StandIn(
        context.register(node.mode(NodeSpec.Mode.BROKEN).reason(reason).build()), reason);
  }

  private void removeStandIn() {
    if (standIn != null) {
      standIn.node.unplug();
      standIn = null;
    }
  }

  private boolean isStopped() {
    return stopped.getCount() == 0;
  }

  private static long millisSince(long nanos) {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - nanos);
  }
}
