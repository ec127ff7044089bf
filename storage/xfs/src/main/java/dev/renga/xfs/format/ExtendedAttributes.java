package dev.renga.xfs.format;

import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * An inode's extended attributes, named as on Linux: {@code user.}, {@code trusted.} or {@code
 * security.} first.
 */
public final class ExtendedAttributes {
  /** The namespace that anyone may use. */
  public static final String USER = "user.";

  private static final int LOCAL = 0x1;
  private static final int ROOT = 0x2;
  private static final int SECURE = 0x4;
  private static final int PARENT_POINTER = 0x8;
  private static final int INCOMPLETE = 0x80;
  private static final int LONGEST_VALUE = 64 << 10;

  /** A value that has yet to be read. */
  public interface Value {
    /** Reads it. */
    byte[] read() throws IOException;
  }

  private final Map<String, Value> found = new TreeMap<>();
  private final Fork fork;

  private ExtendedAttributes(Fork fork) {
    this.fork = fork;
  }

  /** All of them, in the order of their names. The values are for one thread at a time. */
  public static Map<String, Value> of(Inode inode) throws IOException {
    return collect(inode, 0, -1);
  }

  /** The value with a name, found by its hash. */
  public static Optional<byte[]> find(Inode inode, String name) throws IOException {
    int hash = HashTree.hash(RawText.encode(name.substring(name.indexOf('.') + 1)));
    Value value = collect(inode, hash, hash).get(name);
    return value == null ? Optional.empty() : Optional.of(value.read());
  }

  /** Reads at least those whose unsigned hashes lie in a range. */
  private static Map<String, Value> collect(Inode inode, int fromHash, int toHash)
      throws IOException {
    Optional<Fork> fork = inode.attributeFork();
    if (fork.isEmpty()) {
      return Map.of();
    }
    ExtendedAttributes attributes = new ExtendedAttributes(fork.get());
    if (fork.get().isLocal()) {
      attributes.addShort();
    } else if (fork.get().from(0) != null) {
      attributes.addLeaves(fromHash, toHash);
    }
    return attributes.found;
  }

  private void addShort() throws DamageException {
    Piece area = fork.area.part(0, fork.area.u16(0), "short attributes");
    int at = 4;
    for (int left = area.u8(2); left > 0; left--) {
      byte[] name = area.copy(at + 3, area.u8(at));
      byte[] value = area.copy(at + 3 + name.length, area.u8(at + 1));
      add(area, area.u8(at + 2), name, value::clone);
      at += 3 + name.length + value.length;
    }
    area.require(at == area.bytes.length, "its entries do not fill it");
  }

  private void addLeaves(int fromHash, int toHash) throws IOException {
    HashTree tree = new HashTree(fork, false, 0, fromHash);
    do {
      Piece leaf = tree.leaf();
      int count = tree.count();
      for (int i = HashTree.firstAtLeast(leaf, tree.entries(), count, fromHash); i < count; i++) {
        int entry = tree.entries() + i * HashTree.ENTRY;
        if (Integer.compareUnsigned(leaf.i32(entry), toHash) > 0) {
          return;
        }
        addEntry(leaf, leaf.u16(entry + 4), leaf.u8(entry + 6));
      }
    } while (tree.advance());
  }

  private void addEntry(Piece leaf, int at, int flags) throws DamageException {
    if ((flags & LOCAL) != 0) {
      byte[] name = leaf.copy(at + 3, leaf.u8(at + 2));
      add(leaf, flags, name, () -> leaf.copy(at + 3 + name.length, leaf.u16(at)));
    } else {
      long length = leaf.u32(at + 4);
      leaf.require(length <= LONGEST_VALUE, "a value's length is impossible");
      add(
          leaf,
          flags,
          leaf.copy(at + 9, leaf.u8(at + 8)),
          () -> RemoteValue.ATTRIBUTE.read(fork, leaf.u32(at), (int) length, leaf));
    }
  }

  private void add(Piece piece, int flags, byte[] name, Value value) throws DamageException {
    if ((flags & (INCOMPLETE | PARENT_POINTER)) != 0) {
      return;
    }
    String namespace =
        switch (flags & ~LOCAL) {
          case 0 -> USER;
          case ROOT -> "trusted.";
          case SECURE -> "security.";
          default -> throw piece.damage("an attribute's namespace is unknown");
        };
    piece.require(name.length > 0, "an attribute has no name");
    found.put(namespace + RawText.decode(name), value);
  }
}
