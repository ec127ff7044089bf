package dev.renga.testkit;

import dev.renga.driver.Driver;
import dev.renga.node.Attributes;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Rule;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A device for a driver under test, with whatever lies between it and the root. {@link
 * FakeRegisters} is one, and the test kit of a bus brings its own.
 */
@ConsumerType
@FunctionalInterface
public interface FakeHardware {
  /** No hardware: a bare node, for a driver that matches the bus {@code root}. */
  static FakeHardware none() {
    return node(NodeSpec.builder("device", Attributes.ofBus("root")).build());
  }

  /** A node just as described. */
  static FakeHardware node(NodeSpec node) {
    return (rig, rule, driver) -> {
      rig.add(rule.where(Attributes.PATH, "/" + node.name()), driver);
      return rig.manager().register(node);
    };
  }

  /**
   * Registers the nodes and adds the drivers, the one under test among them.
   *
   * @param rule names the driver under test; add the conditions that pick its node
   * @return the node whose removal takes the device away
   */
  NodeHandle plug(Rig rig, Rule rule, Driver driver);

  /** Finishes no request from now on. */
  default void stall() {}

  /** Behaves from now on as a device that was pulled out. */
  default void vanish() {}

  /** Whether the device may still interrupt or write to memory. After a detach it must not. */
  default boolean isRunning() {
    return false;
  }
}
