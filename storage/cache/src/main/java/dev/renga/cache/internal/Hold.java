package dev.renga.cache.internal;

import dev.renga.cache.Block;
import java.nio.ByteBuffer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A block as one holder has it. */
final class Hold implements Block {
  final Cache cache;
  final Entry entry;
  final byte[] array;
  final Thread holder = Thread.currentThread();
  final @Nullable Throwable trace;

  /** The tick of the background writer in which it was taken. */
  final long tick;

  boolean writable;
  @Nullable Txn transaction;
  boolean released;
  boolean reported;

  // Its neighbours in Holds.
  @Nullable Hold newer;
  @Nullable Hold older;

  Hold(Cache cache, Entry entry, byte[] array, long tick, @Nullable Throwable trace) {
    this.cache = cache;
    this.entry = entry;
    this.array = array;
    this.tick = tick;
    this.trace = trace;
  }

  @Override
  public long number() {
    return entry.number;
  }

  @Override
  public ByteBuffer bytes() {
    checkHeld();
    ByteBuffer view = ByteBuffer.wrap(array);
    return writable ? view : view.asReadOnlyBuffer();
  }

  void checkHeld() {
    if (released) {
      throw new IllegalStateException(cache.nameOf(number()) + " has been released");
    }
  }

  @Override
  public void close() {
    cache.release(this);
  }

  /** The thread, and where it is known the code. */
  String describeHolder() {
    String place =
        Stream.ofNullable(trace)
            .flatMap(taken -> Stream.of(taken.getStackTrace()))
            .filter(frame -> !frame.getClassName().startsWith(Hold.class.getPackageName()))
            .findFirst()
            .map(frame -> " at " + frame)
            .orElse("");
    return "thread " + holder.getName() + place;
  }

  @Override
  public String toString() {
    return cache.nameOf(number()) + " is held by " + describeHolder();
  }
}
