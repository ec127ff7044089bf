package dev.renga.disk.internal;

import dev.renga.devfs.Devfs;
import dev.renga.disk.internal.journal.JournalStore;
import dev.renga.manager.DeviceManager;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

/** What all disks share. */
record Services(
    Devfs devfs, DeviceManager manager, JournalStore journals, JobBoard board, AtomicLong lastId) {
  /** The longest wait for the tree or for a disk. */
  static final Duration PATIENCE = Duration.ofSeconds(30);

  long newId() {
    return lastId.incrementAndGet();
  }

  /**
   * Waits for the tree. If some other driver keeps it from settling, we go on with what is there.
   */
  void settle() throws InterruptedIOException {
    try {
      manager.settle(PATIENCE);
    } catch (InterruptedException e) {
      throw interrupted();
    }
  }

  /** Fails where a disk would otherwise be waited for until the system resumes. */
  void checkAwake() throws IOException {
    if (manager.isSuspended()) {
      throw new IOException("the disks are suspended; run power:resume first");
    }
  }

  static InterruptedIOException interrupted() {
    Thread.currentThread().interrupt();
    return new InterruptedIOException("interrupted while waiting for a disk");
  }
}
