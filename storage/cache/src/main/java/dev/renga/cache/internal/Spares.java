package dev.renga.cache.internal;

import java.lang.ref.SoftReference;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * The arrays of blocks that have left a cache, for the next blocks to use. New arrays would be
 * copied by the collector as they age, which costs more than reading them did. The JVM takes these
 * back when it runs low. Thread-safe.
 */
final class Spares {
  private SoftReference<Deque<byte[]>> arrays = new SoftReference<>(null);

  /** An array with anything in it. Spares of another size are dropped, so they never pile up. */
  synchronized byte[] take(int size) {
    Deque<byte[]> spare = arrays.get();
    while (spare != null && !spare.isEmpty()) {
      byte[] array = spare.pop();
      if (array.length == size) {
        return array;
      }
    }
    return new byte[size];
  }

  synchronized void give(byte[] array) {
    Deque<byte[]> spare = arrays.get();
    if (spare == null) {
      spare = new ArrayDeque<>();
      arrays = new SoftReference<>(spare);
    }
    spare.push(array);
  }

  synchronized void clear() {
    arrays.clear();
  }
}
