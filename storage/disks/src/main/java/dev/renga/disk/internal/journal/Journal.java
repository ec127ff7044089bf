package dev.renga.disk.internal.journal;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.UUID;
import java.util.zip.CRC32C;

/**
 * A script and its progress, in a file; {@code docs/disks.md} has the format. Checkpoints take
 * turns between two places, so that a torn one leaves the one before it. Not thread-safe.
 */
public final class Journal implements Closeable {
  private static final long MAGIC = 0x52454e47414a4e4cL; // RENGAJNL
  private static final int VERSION = 1;
  private static final int HEADER = 20;
  private static final int PAGE = 4096;
  private static final int RECORD = 48;
  private static final int MAX_SCRIPT = 256 << 20;

  private final JournalStore store;
  private final JournalStore.File file;
  private final Script script;

  /** Where the two records start; the two areas for saved windows follow. */
  private final long records;

  private long sequence;
  private Checkpoint checkpoint = Checkpoint.before(0, Integer.MAX_VALUE);

  private Journal(JournalStore store, JournalStore.File file, Script script, int scriptLength) {
    this.store = store;
    this.file = file;
    this.script = script;
    records = (HEADER + scriptLength + PAGE - 1L) & -PAGE;
  }

  /** Makes a durable journal that stands before its first step. */
  public static Journal create(JournalStore store, Script script) throws IOException {
    ByteBuffer body = ByteBuffer.wrap(script.encode());
    if (body.capacity() > MAX_SCRIPT) {
      throw new IOException("the plan is too large for a journal; commit it in parts");
    }
    Journal journal = new Journal(store, store.create(script.id()), script, body.capacity());
    try {
      ByteBuffer all = ByteBuffer.allocate(HEADER + body.capacity());
      all.putLong(MAGIC).putInt(VERSION).putInt(body.capacity()).putInt(crc(body)).put(body);
      journal.file.write(0, all.flip());
      journal.save(journal.checkpoint);
      return journal;
    } catch (IOException e) {
      journal.delete();
      throw e;
    }
  }

  /** Opens a journal at its last whole checkpoint. */
  public static Journal open(JournalStore store, UUID id) throws IOException {
    JournalStore.File file = store.open(id);
    try {
      ByteBuffer header = ByteBuffer.allocate(HEADER);
      check(file.read(0, header) && header.getLong(0) == MAGIC);
      if (header.getInt(8) != VERSION) {
        throw new IOException(
            "its journal has format " + header.getInt(8) + ", and this version reads " + VERSION);
      }
      int length = header.getInt(12);
      check(
          length > 0
              && length <= MAX_SCRIPT
              && file.read(HEADER + length - 1L, ByteBuffer.allocate(1)));
      ByteBuffer body = ByteBuffer.allocate(length);
      check(file.read(HEADER, body) && crc(body.flip()) == header.getInt(16));
      Journal journal = new Journal(store, file, Script.decode(body), length);
      journal.load(0);
      journal.load(1);
      check(journal.sequence > 0 && journal.script.id().equals(id));
      return journal;
    } catch (IOException | RuntimeException e) {
      file.close();
      throw e;
    }
  }

  /** Takes the record at one of the two places, if it is whole and the newer. */
  private void load(int place) throws IOException {
    ByteBuffer in = ByteBuffer.allocate(RECORD);
    if (!file.read(records + (long) place * PAGE, in)
        || crc(in.slice(0, RECORD - 4)) != in.getInt(RECORD - 4)) {
      return;
    }
    long number = in.flip().getLong();
    Checkpoint found =
        new Checkpoint(
            in.getInt(), in.getInt(), in.getLong(), in.getLong(), in.getInt(), in.getInt());
    ByteBuffer window = ByteBuffer.allocate(found.saved());
    if (number > sequence && file.read(area(number), window) && crc(window.flip()) == in.getInt()) {
      sequence = number;
      checkpoint = found;
    }
  }

  /** What is to be done. */
  public Script script() {
    return script;
  }

  Checkpoint checkpoint() {
    return checkpoint;
  }

  void save(Checkpoint next) throws IOException {
    save(next, ByteBuffer.allocate(0));
  }

  /** Makes a checkpoint durable, with the window that it says is saved. */
  void save(Checkpoint next, ByteBuffer window) throws IOException {
    long number = sequence + 1;
    ByteBuffer out =
        ByteBuffer.allocate(RECORD).putLong(number).putInt(next.step()).putInt(next.jobs());
    out.putLong(next.turnedAt())
        .putLong(next.done())
        .putInt(next.saved())
        .putInt(next.witness())
        .putInt(crc(window));
    out.putInt(crc(out.slice(0, RECORD - 4)));
    if (window.hasRemaining()) {
      file.write(area(number), window.duplicate());
    }
    file.write(records + number % 2 * PAGE, out.flip());
    file.flush();
    sequence = number;
    checkpoint = next;
  }

  /** Fills the buffer with the checkpoint's saved window. */
  void readSaved(ByteBuffer into) throws IOException {
    check(file.read(area(sequence), into));
  }

  private long area(long number) {
    return records + 2 * PAGE + number % 2 * Step.Move.MAX_SAVED;
  }

  /** Closes and deletes it. */
  public void delete() throws IOException {
    file.close();
    store.delete(script.id());
  }

  @Override
  public void close() throws IOException {
    file.close();
  }

  static int crc(ByteBuffer bytes) {
    CRC32C crc = new CRC32C();
    crc.update(bytes.duplicate());
    return (int) crc.getValue();
  }

  private static void check(boolean holds) throws IOException {
    if (!holds) {
      throw new IOException("its journal is damaged");
    }
  }
}
