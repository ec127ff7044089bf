package dev.renga.machine.qemu.internal;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;

/**
 * The PCI host bridge in the tree that QEMU wrote.
 *
 * @param start the offset of its node in the blob
 * @param end the offset just past that
 * @param endOfSiblings the offset at which its parent ends
 * @param ecam the address of its configuration space
 */
record PciHostNode(int start, int end, int endOfSiblings, long ecam) {
  private static final int BEGIN_NODE = 1;
  private static final int END_NODE = 2;
  private static final int PROPERTY = 3;
  private static final int END = 9;

  static Optional<PciHostNode> find(ByteBuffer tree) {
    int strings = tree.getInt(12);
    int at = tree.getInt(8);
    int node = at;
    int start = 0;
    int end = 0;
    int depth = 0;
    long reg = 0;
    // From the host bridge's own properties on, depth counts from there.
    for (int token = tree.getInt(at); token != END; token = tree.getInt(at)) {
      int next = at + 4;
      if (token == BEGIN_NODE) {
        node = at;
        depth++;
        next += text(tree, next).length() + 1;
      } else if (token == PROPERTY) {
        String name = text(tree, strings + tree.getInt(at + 8));
        next += 8 + tree.getInt(at + 4);
        if (name.equals("reg") && (start == 0 || start == node)) {
          reg = tree.getLong(at + 12);
        } else if (start == 0
            && name.equals("compatible")
            && text(tree, at + 12).equals("pci-host-ecam-generic")) {
          start = node;
          depth = 1;
        }
      } else if (token == END_NODE && start != 0) {
        depth--;
        if (depth < 0) {
          return Optional.of(new PciHostNode(start, end, at, reg));
        }
        end = depth == 0 && end == 0 ? next : end;
      }
      at = (next + 3) & ~3;
    }
    return Optional.empty();
  }

  private static String text(ByteBuffer tree, int at) {
    StringBuilder text = new StringBuilder();
    while (tree.get(at + text.length()) != 0) {
      text.append((char) tree.get(at + text.length()));
    }
    return text.toString();
  }

  /**
   * Moves the node behind its siblings. Devices are numbered in the order of the tree, and on
   * RISC-V a disk on PCI would otherwise take the number of the machine's first.
   */
  void moveLast(byte[] blob) {
    byte[] node = Arrays.copyOfRange(blob, start, end);
    System.arraycopy(blob, end, blob, start, endOfSiblings - end);
    System.arraycopy(node, 0, blob, endOfSiblings - node.length, node.length);
  }
}
