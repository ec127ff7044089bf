package dev.renga.devfs.internal;

import dev.renga.devfs.BlockDevice;
import dev.renga.devfs.BlockLane.Operation;
import dev.renga.devfs.BlockWindow;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The devices between a queue and its disk: any number of windows, then the disk itself. The queue
 * is known to each, so that whichever leaves can drain it. Not thread-safe.
 */
final class Stack {
  /** Deeper than any real nesting, and the end of a window that leads back to itself. */
  private static final int MAX_LAYERS = 16;

  private final Entry top;
  private final Tenure.User user;
  private final List<Tenure> layers = new ArrayList<>();
  private @Nullable Entry next;
  private @Nullable BlockDevice disk;
  private long offset;
  private long size = Long.MAX_VALUE;
  private boolean readOnly;
  private int blockSize;

  private Stack(Entry top, Tenure.User user) {
    this.top = top;
    this.user = user;
    next = top;
  }

  /**
   * Follows the windows down from an entry.
   *
   * @param watch hears of each entry before it is looked at
   * @return null if one of them takes no calls now
   */
  static @Nullable Stack enter(Entry top, Tenure.User user, Consumer<Entry> watch)
      throws IOException {
    Stack stack = new Stack(top, user);
    boolean whole = false;
    try {
      for (Entry entry = top; entry != null; entry = stack.next) {
        watch.accept(entry);
        Tenure tenure = entry.tenure();
        if (tenure == null || tenure.tryRun(stack::add).isEmpty()) {
          return null;
        }
      }
      whole = true;
      return stack;
    } finally {
      if (!whole) {
        stack.leave();
      }
    }
  }

  private long add(Tenure tenure) throws IOException {
    if (layers.size() == MAX_LAYERS) {
      throw new IOException(top.path() + " lies on more than " + MAX_LAYERS + " other devices");
    }
    layers.add(tenure);
    tenure.users().add(user);
    BlockDevice device = (BlockDevice) tenure.device();
    blockSize = Math.max(blockSize, device.blockSize());
    Optional<BlockWindow> window = device.window();
    if (window.isPresent() && window.get().disk() instanceof OpenBlock below) {
      size = Math.min(size, device.size() - offset);
      readOnly |= device.isReadOnly();
      offset = Math.addExact(offset, window.get().offset());
      next = below.entry;
    } else {
      disk = device;
      next = null;
    }
    return 0;
  }

  void leave() {
    layers.forEach(layer -> layer.users().remove(user));
  }

  Tenure top() {
    return layers.get(0);
  }

  Tenure bottom() {
    return layers.get(layers.size() - 1);
  }

  boolean contains(Tenure tenure) {
    return layers.contains(tenure);
  }

  /** Whether every layer takes calls. */
  boolean isOpen() {
    for (int i = 0; i < layers.size(); i++) {
      if (!layers.get(i).takesCalls()) {
        return false;
      }
    }
    return true;
  }

  /** Where the top's first byte is on the disk. */
  long offset() {
    return offset;
  }

  boolean isAligned(long bytes) {
    return (bytes & (blockSize - 1)) == 0;
  }

  /** Why the disk, as it is now, cannot be given this request; null if it can. */
  @Nullable IOException refusal(Request request) {
    if (request.operation == Operation.FLUSH || disk == null) {
      return null;
    }
    if (request.operation != Operation.READ && (readOnly || disk.isReadOnly())) {
      return OpenBlock.readOnly(top);
    }
    long end = Math.max(0, Math.min(size, disk.size() - offset));
    if (request.length > end - request.offset) {
      String verb =
          switch (request.operation) {
            case READ -> "read";
            case WRITE -> "write";
            case DISCARD -> "discard";
            default -> "zero";
          };
      return OpenBlock.pastTheEnd(top, verb, request.offset, request.length, end);
    }
    if (!isAligned(request.offset | request.length)) {
      return new IOException(top.path() + " now has blocks of " + blockSize + " bytes");
    }
    return null;
  }
}
