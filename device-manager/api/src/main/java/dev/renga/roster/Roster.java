package dev.renga.roster;

import dev.renga.driver.Driver;
import dev.renga.node.Attributes;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The service that knows the match rules. Thread-safe. Asking it starts no bundle and loads no
 * class. A change shows in its answers on return; {@code DeviceManager.settle} waits for the
 * attachments to follow.
 */
@ProviderType
public interface Roster {
  /**
   * The configuration PID whose {@code disabled} property lists the drivers that are switched off.
   */
  String PID = "renga.roster";

  /** The factory PID of rules. */
  String RULE_FACTORY_PID = "renga.roster.rule";

  /**
   * The candidates for a node, the unusable among them, best first: by score, position, number of
   * conditions, driver name (no driver first) and higher version. One driver of one bundle stands
   * once, with its best rule.
   */
  List<Candidate> candidates(Attributes node);

  /** The rules that nearly match a node, the nearest first. */
  List<NearMiss> nearMisses(Attributes node);

  /** Every installed driver, by name and then higher version. */
  List<DriverInfo> drivers();

  /** What is wrong with the roster's sources now: jars, clauses and configuration, a line each. */
  List<String> problems();

  /**
   * Switches a driver on or off, in the configuration {@link #PID}, which outlasts a restart.
   *
   * @throws IllegalArgumentException if the name is neither installed nor disabled; the message
   *     names the nearest known one
   * @throws IOException if the configuration cannot be stored
   */
  void setEnabled(String driver, boolean enabled) throws IOException;

  /**
   * Holds a bundle's drivers off until it is started or updated. Stopping a running bundle does the
   * same; but the framework tells nobody when an idle one is stopped. Does nothing if the bundle
   * has no driver.
   */
  void holdOff(long bundleId);

  /**
   * Adds a rule, until it is closed or the calling bundle stops. {@link Rule#claim} takes a device
   * from its driver.
   *
   * @throws IllegalArgumentException if the filter is malformed, or the rule would match every node
   */
  Registration add(Rule rule);

  /**
   * As {@link #add(Rule)}, with the code that serves the rule. This is how a program drives a
   * device itself, as a libusb program would. The rule must name a driver.
   */
  Registration add(Rule rule, Driver driver);

  /**
   * Works out what installing a jar would do.
   *
   * @throws IOException if the file cannot be read or is no bundle
   */
  Plan plan(Path jar) throws IOException;

  /** The add-on info of files, and of installed bundles. */
  AddOns addOns();
}
