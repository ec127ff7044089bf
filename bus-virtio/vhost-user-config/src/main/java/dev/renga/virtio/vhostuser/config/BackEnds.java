package dev.renga.virtio.vhostuser.config;

import dev.renga.manager.DeviceManager;
import dev.renga.node.Attributes;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.node.Value;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.Dictionary;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import org.osgi.framework.BundleContext;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.service.cm.Configuration;
import org.osgi.service.cm.ConfigurationAdmin;
import org.osgi.service.cm.ConfigurationEvent;
import org.osgi.service.cm.SynchronousConfigurationListener;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.ConfigurationPolicy;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.metatype.annotations.Designate;

/**
 * Registers a node for each back end in the framework properties and in Config Admin. It reads the
 * configurations itself and listens synchronously, so that a settled tree has every back end that
 * was configured by then. The manager removes the nodes when this component goes.
 */
@Component(
    immediate = true,
    configurationPid = BackEnd.FACTORY_PID,
    configurationPolicy = ConfigurationPolicy.IGNORE)
@Designate(ocd = BackEnd.Description.class, factory = true)
public final class BackEnds implements SynchronousConfigurationListener {
  private static final String PROPERTY = "renga.vhost-user-blk.";

  /** Wider than the factory PID, so that a file with a slip in its name is reported. */
  private static final String PREFIX = "renga.vhost";

  private static final String OURS = "(service.pid=" + PREFIX + "*)";
  private static final String MANAGER = "(service.pid=renga.manager)";
  private static final long DEFAULT_TIME_LIMIT_MILLIS = 10_000;
  private static final long MARGIN_MILLIS = 3000;

  private final DeviceManager manager;
  private final ConfigurationAdmin admin;
  private final String home;

  /** By PID. */
  private final Map<String, Registered> configured = new HashMap<>();

  /** By PID, what has been said to be wrong. */
  private final Map<String, String> complaints = new HashMap<>();

  private record Registered(Attributes attributes, NodeHandle node) {}

  /** For Declarative Services. */
  @Activate
  public BackEnds(
      BundleContext context,
      @Reference DeviceManager manager,
      @Reference ConfigurationAdmin admin) {
    this.manager = manager;
    this.admin = admin;
    String given = context.getProperty("renga.home");
    home = given == null ? "" : given;
    for (int i = 0; ; i++) {
      String socket = context.getProperty(PROPERTY.concat(Integer.toString(i)));
      if (socket == null) {
        break;
      }
      manager.register(NodeSpec.builder(BackEnd.NAME + "@" + i, BackEnd.at(socket)).build());
    }
  }

  @Override
  public void configurationEvent(ConfigurationEvent event) {
    if (event.getPid().startsWith(PREFIX)) {
      follow();
    }
  }

  /** Brings the nodes into line with the configurations, in the order of their names. */
  @Activate
  synchronized void follow() {
    Map<String, Dictionary<String, Object>> all;
    try {
      all = list(OURS);
    } catch (IOException | InvalidSyntaxException e) {
      warn("cannot read the configurations of " + BackEnd.FACTORY_PID + ": " + e.getMessage());
      return;
    }
    complaints.keySet().retainAll(all.keySet());
    for (String pid : configured.keySet().toArray(new String[0])) {
      if (!all.containsKey(pid)) {
        remove(pid);
      }
    }
    for (Map.Entry<String, Dictionary<String, Object>> one : all.entrySet()) {
      String pid = one.getKey();
      try {
        put(pid, BackEnd.of(one.getValue(), home));
        complaints.remove(pid);
      } catch (IllegalArgumentException bad) {
        String complaint = "configuration " + pid + " is not applied: " + bad.getMessage();
        if (!complaint.equals(complaints.put(pid, complaint))) {
          warn(complaint);
        }
      }
    }
  }

  private void put(String pid, Attributes attributes) {
    Registered old = configured.get(pid);
    if (old == null || !old.attributes.equals(attributes)) {
      NodeSpec node = NodeSpec.builder(BackEnd.nodeName(pid), attributes).build();
      remove(pid);
      configured.put(pid, new Registered(attributes, manager.register(node)));
      attributes.integer("reconnect-millis").ifPresent(millis -> checkTimeLimit(pid, millis));
    }
  }

  /** The manager cuts a blocking call short at its own limit, whatever the call waits for. */
  private void checkTimeLimit(String pid, long reconnectMillis) {
    long needed = reconnectMillis + MARGIN_MILLIS;
    try {
      Dictionary<String, Object> settings = list(MANAGER).get("renga.manager");
      Object given = settings == null ? null : settings.get("timeLimitMillis");
      long limit =
          Value.Unsigned.parse(String.valueOf(given).strip())
              .map(Value.Unsigned::bits)
              .orElse(DEFAULT_TIME_LIMIT_MILLIS);
      if (limit < needed) {
        warn(
            "configuration %s: calls give up after %d ms; set timeLimitMillis of renga.manager to %d"
                .formatted(pid, limit, needed));
      }
    } catch (IOException | InvalidSyntaxException e) {
      warn("cannot read the configuration renga.manager: " + e.getMessage());
    }
  }

  private void remove(String pid) {
    Registered old = configured.remove(pid);
    if (old != null) {
      old.node.remove();
    }
  }

  private Map<String, Dictionary<String, Object>> list(String filter)
      throws IOException, InvalidSyntaxException {
    Map<String, Dictionary<String, Object>> all = new TreeMap<>();
    Configuration[] found = admin.listConfigurations(filter);
    for (int i = 0; found != null && i < found.length; i++) {
      try {
        all.put(found[i].getPid(), found[i].getProperties());
      } catch (IllegalStateException deleted) {
        // It has gone since it was listed.
      }
    }
    return all;
  }

  private static void warn(String line) {
    System.getLogger(BackEnds.class.getName()).log(Level.WARNING, line);
  }
}
