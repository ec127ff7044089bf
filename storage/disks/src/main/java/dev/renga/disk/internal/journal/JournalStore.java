package dev.renga.disk.internal.journal;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.UUID;

/** Where journals are kept, which is never on the disk that they are for. */
public interface JournalStore {
  /** The bytes of one journal. */
  interface File extends Closeable {
    /** Fills the buffer, and says whether the file was long enough for that. */
    boolean read(long offset, ByteBuffer into) throws IOException;

    void write(long offset, ByteBuffer from) throws IOException;

    /** Makes all writes durable. */
    void flush() throws IOException;
  }

  /** Makes an empty file, whose existence is durable. */
  File create(UUID id) throws IOException;

  /** Opens a file, or fails with words that say where it should be. */
  File open(UUID id) throws IOException;

  /** Deletes a file, if there is one. */
  void delete(UUID id) throws IOException;
}
