package dev.renga.manager.internal;

import dev.renga.manager.DeviceManager;
import dev.renga.node.Attributes;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Candidate;
import dev.renga.spi.DriverSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A node of the tree, with its driver slot. Once removed it stays so: a new one takes its path. */
final class Node {
  final String path;
  final String name;
  final @Nullable Node parent;
  final int depth;
  NodeSpec spec;
  Attributes attributes;

  /** The attachment that registered the node; null for the root and a program's nodes. */
  final @Nullable Attachment owner;

  /** Whether this is the child that a multi-driver node has for the driver of its name. */
  final boolean forOneDriver;

  /** Orders siblings. */
  final long serial;

  /** Shared and empty until the first child, since most nodes are leaves. */
  Map<String, Node> children = Map.of();

  boolean removed;
  List<Candidate> ranking = List.of();
  boolean rankingIsStale = true;

  /** What the candidates in the ranking answered. */
  final List<Trial> trials = new ArrayList<>(1);

  /** By place that a candidate needs, the path of the node that comes first and has it. */
  Map<String, String> takenPlaces = Map.of();

  /** Whether a candidate's bundle is being started for this node. */
  boolean loading;

  /** A loaded candidate that waits for the slot to empty. */
  @Nullable Loaded next;

  @Nullable Attachment attachment;

  /** A candidate whose driver is at hand. */
  record Loaded(Trial trial, DriverSource.Lease lease) {}

  Node(
      @Nullable Node parent,
      String name,
      NodeSpec spec,
      @Nullable Attachment owner,
      boolean forOneDriver,
      long serial) {
    this.parent = parent;
    this.name = name;
    this.spec = spec;
    this.owner = owner;
    this.forOneDriver = forOneDriver;
    this.serial = serial;
    path = parent == null ? DeviceManager.ROOT : childPath(parent.path, name);
    depth = parent == null ? 0 : parent.depth + 1;
    attributes = spec.attributes().with(Attributes.PATH, path);
  }

  void describe(NodeSpec anew) {
    spec = anew;
    attributes = anew.attributes().with(Attributes.PATH, path);
  }

  static String childPath(String parent, String name) {
    return parent.equals(DeviceManager.ROOT) ? parent + name : parent + "/" + name;
  }

  NodeSpec.Mode mode() {
    return forOneDriver ? NodeSpec.Mode.SINGLE_DRIVER : spec.mode();
  }

  /** The record of a candidate on this node, or null if it was never tried. */
  @Nullable Trial trialOf(Candidate candidate) {
    for (Trial trial : trials) {
      if (trial.isOf(candidate)) {
        return trial;
      }
    }
    return null;
  }

  /** The path of the node that has the one place of a candidate, or null if no other has it. */
  @Nullable String rivalFor(Candidate candidate) {
    return takenPlaces.isEmpty() ? null : takenPlaces.get(Places.of(candidate));
  }

  /**
   * The candidate that the slot belongs to: the best that has not declined or failed, and whose
   * place is not another node's. It may be a rule that leaves the node empty.
   */
  @Nullable Candidate rightful() {
    for (Candidate candidate : ranking) {
      if (candidate.isUsable() && rivalFor(candidate) == null) {
        Trial trial = trialOf(candidate);
        if (trial == null || !trial.passesSlotOn()) {
          return candidate;
        }
      }
    }
    return null;
  }
}
