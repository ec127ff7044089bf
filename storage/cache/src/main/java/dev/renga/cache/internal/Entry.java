package dev.renga.cache.internal;

import static java.util.Objects.requireNonNull;

import java.lang.ref.SoftReference;
import org.jspecify.annotations.Nullable;

/**
 * One cached block. While it is clean and idle only a soft reference keeps its bytes, so the JVM
 * takes them back before it would run out of memory.
 */
final class Entry {
  final long number;
  int holds;

  /** The holds that are changing it outside any transaction. */
  int writers;

  /** How often it was taken since the clock last passed it. */
  int uses;

  /** Counts the released or committed changes. */
  long version;

  long durableVersion;
  boolean removed;

  /** The outermost open transaction that has changed it. */
  @Nullable Txn owner;

  /** While it is being changed, the last released or committed bytes, if they are needed. */
  byte @Nullable [] stable;

  private @Nullable SoftReference<byte[]> contents;
  private byte @Nullable [] pinned;

  Entry(long number) {
    this.number = number;
  }

  boolean isLoading() {
    return contents == null;
  }

  boolean isDirty() {
    return version != durableVersion;
  }

  boolean isChanging() {
    return writers > 0 || owner != null;
  }

  boolean isIdle() {
    return holds == 0 && !isLoading() && !isDirty() && !isChanging();
  }

  /** Null while it is loading, and once the JVM has taken the bytes. */
  byte @Nullable [] bytes() {
    return contents == null ? null : contents.get();
  }

  /** What the device should hold of a dirty block. */
  byte[] bytesToWrite() {
    return requireNonNull(stable != null ? stable : pinned);
  }

  void setBytes(byte[] bytes) {
    contents = new SoftReference<>(bytes);
    pinned = bytes;
    repin();
  }

  /** Follows a change in whether the bytes exist nowhere else. */
  void repin() {
    pinned = isDirty() || isChanging() ? bytes() : null;
  }
}
