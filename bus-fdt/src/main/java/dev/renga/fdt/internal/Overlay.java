package dev.renga.fdt.internal;

import java.io.IOException;
import java.util.List;

/** An overlay, and once it is applied, where it went. Immutable. */
final class Overlay {
  static final int MAX_BYTES = 1 << 20;

  private final String name;
  private final byte[] blob;
  private final long phandleOffset;
  private final List<String> targets;

  Overlay(String name, byte[] blob, long phandleOffset) {
    this(name, blob, phandleOffset, List.of());
  }

  private Overlay(String name, byte[] blob, long phandleOffset, List<String> targets) {
    this.name = name;
    this.blob = blob;
    this.phandleOffset = phandleOffset;
    this.targets = targets;
  }

  /**
   * Edits the tree, which is of no further use if this throws. The phandles never move down, so the
   * removal of an earlier overlay changes none of this one's nodes.
   */
  Overlay applyTo(Draft tree) throws IOException {
    Merge merge = new Merge(tree, BlobParser.parse(blob).root());
    long offset = Math.max(phandleOffset, merge.highestPhandle());
    return new Overlay(name, blob, offset, merge.run(offset));
  }

  String name() {
    return name;
  }

  byte[] blob() {
    return blob;
  }

  /** What is added to its own phandles. */
  long phandleOffset() {
    return phandleOffset;
  }

  /** The paths of its fragments' targets. */
  List<String> targets() {
    return targets;
  }
}
