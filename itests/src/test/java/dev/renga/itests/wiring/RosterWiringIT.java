package dev.renga.itests.wiring;

import static dev.renga.manager.NodeState.ATTACHED;
import static dev.renga.manager.NodeState.DISABLED;
import static dev.renga.manager.NodeState.UNMATCHED;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertNotEquals;
import static org.junit.Assert.assertTrue;

import dev.renga.itests.fixture.Jars;
import dev.renga.manager.DeviceManager;
import dev.renga.node.Attributes;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Roster;
import dev.renga.roster.Rule;
import java.util.Hashtable;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.Test;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleEvent;
import org.osgi.framework.ServiceRegistration;
import org.osgi.framework.SynchronousBundleListener;
import org.osgi.framework.hooks.weaving.WeavingHook;
import org.osgi.service.cm.Configuration;

/** Bundles, configuration and the console decide which drivers attach. */
public class RosterWiringIT extends Exam {
  private static final String ENTROPY = "virtio@40011000/entropy";
  private static final String BLOCK = "virtio@40012000/block";
  private static final String KEYBOARD = "virtio@40013000/input";

  @Test
  public void aBundleThatMatchesNothingIsNeverStartedAndLoadsNoClass() throws Exception {
    List<String> seen = new CopyOnWriteArrayList<>();
    ServiceRegistration<WeavingHook> hook =
        context.registerService(
            WeavingHook.class,
            woven -> seen.add("class in " + woven.getBundleWiring().getBundle().getSymbolicName()),
            null);
    SynchronousBundleListener listener =
        event -> seen.add(event.getType() + " of " + event.getBundle().getSymbolicName());
    context.addBundleListener(listener);
    Bundle idle =
        context.installBundle("idle", Jars.scripted("idle", "1.0.0", "bus=test", "plain"));
    type("driver:list; driver:info idle; dev:why " + ENTROPY);
    assertTrue(roster.drivers().stream().anyMatch(driver -> driver.name().equals("idle")));
    assertEquals(
        List.of(BundleEvent.INSTALLED + " of test.idle"),
        seen.stream().filter(line -> line.endsWith("test.idle")).toList());

    NodeHandle node = manager.register(NodeSpec.builder("thing", Attributes.ofBus("test")).build());
    settle();
    assertTrue(seen.contains("class in test.idle"));
    node.unplug();
    settle();
    assertEquals(Bundle.RESOLVED, idle.getState());
    idle.uninstall();
    hook.unregister();
    context.removeBundleListener(listener);
  }

  @Test
  public void installInTheConsoleAttachesTheEntropyDriverAndUninstallDetachesIt() throws Exception {
    assertNode(ENTROPY, UNMATCHED, "none");
    type("install '" + Jars.file("extras/virtio-rng.jar").toUri() + "'");
    assertNode(ENTROPY, ATTACHED, "virtio-rng");
    assertEquals("virtio-rng", devfs.find("/dev/random/virtio/0").orElseThrow().publisher());
    type("uninstall " + bundle("dev.renga.virtio-rng").getBundleId());
    assertNode(ENTROPY, UNMATCHED, "none");
    assertFalse(devfs.find("/dev/random/virtio/0").isPresent());
  }

  @Test
  public void disablingThroughConfigAdminDetachesAndEnablingAttachesAgain() throws Exception {
    Configuration configuration = configurations.getConfiguration(Roster.PID, "?");
    configuration.update(new Hashtable<>(Map.of("disabled", "virtio-input")));
    settle();
    assertNode(KEYBOARD, DISABLED, "none");
    assertEquals(Bundle.RESOLVED, bundle("dev.renga.virtio-input").getState());
    type("driver:enable virtio-input");
    assertNode(KEYBOARD, ATTACHED, "virtio-input");
    type("driver:disable virtio-input");
    assertNode(KEYBOARD, DISABLED, "none");
    configurations.getConfiguration(Roster.PID, "?").delete();
    settle();
    assertNode(KEYBOARD, ATTACHED, "virtio-input");
  }

  @Test
  public void aRuleFromConfigAdminLeavesADeviceEmptyOrPinsADriverToIt() throws Exception {
    Bundle spare =
        context.installBundle("spare", Jars.scripted("spare", "1.0.0", "bus=nowhere", "plain"));
    Configuration rule =
        configurations.getFactoryConfiguration(Roster.RULE_FACTORY_PID, "disk", "?");
    rule.update(new Hashtable<>(Map.of("match.bus", "virtio", "match.device-id", "2")));
    settle();
    assertNode(BLOCK, DISABLED, "none");
    rule.update(
        new Hashtable<>(Map.of("match.bus", "virtio", "match.device-id", 2, "driver", "spare")));
    settle();
    assertNode(BLOCK, ATTACHED, "spare");
    rule.delete();
    settle();
    assertNode(BLOCK, ATTACHED, "virtio-block");
    spare.uninstall();
  }

  @Test
  public void aProgramsClaimsAndNodesEndWhenItsBundleStops() throws Exception {
    Bundle program = context.installBundle("program", Jars.empty("program"));
    program.start();
    BundleContext its = program.getBundleContext();
    its.getService(context.getServiceReference(Roster.class))
        .add(
            Rule.forDriver("mine").where("path", node(BLOCK).path()).withScore(5000), driver -> {});
    its.getService(context.getServiceReference(DeviceManager.class))
        .register(NodeSpec.builder("gadget", Attributes.ofBus("gadgets")).build());
    settle();
    assertNode(BLOCK, ATTACHED, "mine");
    assertTrue(manager.node("/gadget").isPresent());
    program.stop();
    settle();
    assertNode(BLOCK, ATTACHED, "virtio-block");
    assertFalse(manager.node("/gadget").isPresent());
    program.uninstall();
  }

  @Test
  public void stopHoldsADriverOffUntilStartOrUpdateOnBusesAsOnLeaves() throws Exception {
    for (String driver : List.of("virtio-block", "virtio-mmio", "fdt")) {
      for (String release : List.of("start", "update")) {
        Bundle bundle = bundle("dev.renga." + driver);
        type("stop " + bundle.getBundleId());
        assertFalse(driver, devfs.find(DISK).isPresent());
        assertNotEquals(Bundle.ACTIVE, bundle.getState());
        type(release + " " + bundle.getBundleId());
        assertTrue(release + " " + driver, devfs.find(DISK).isPresent());
      }
    }
  }
}
