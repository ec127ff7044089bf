package dev.renga.devfs.internal;

import dev.renga.devfs.BlockDevice;
import dev.renga.devfs.BlockFeature;
import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.BlockQueue;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** A handle on a disk. It turns any offset and length into whole blocks. */
final class OpenBlock extends OpenHandle implements BlockHandle {
  /** The most that one call into the driver moves, so that draining never takes long. */
  static final int MAX_PIECE = 1 << 20;

  /** The same for a disk that zeroes by itself, and for a discard. */
  static final int MAX_ZEROES = 32 << 20;

  static final int MAX_DISCARD = 1 << 30;

  private final ReentrantLock positionLock = new ReentrantLock();
  private volatile long position;

  OpenBlock(Entry entry) {
    super(entry);
  }

  static OpenBlock open(Entry entry) throws IOException {
    OpenBlock handle = new OpenBlock(entry);
    try {
      // While the driver is held, opening does not wait: the first call will.
      if (handle.run(handle::size, Deadline.after(Duration.ZERO)).orElse(-1) == 0) {
        throw new IOException(entry.path() + " has no medium");
      }
      return handle;
    } catch (IOException e) {
      handle.close();
      throw e;
    }
  }

  @Override
  public int blockSize() throws IOException {
    return (int) run(tenure -> tenure.disk().blockSize());
  }

  @Override
  public boolean isReadOnly() throws IOException {
    return run(tenure -> tenure.disk().isReadOnly() ? 1 : 0) != 0;
  }

  @Override
  public long size() throws IOException {
    return run(this::size);
  }

  private long size(Tenure tenure) {
    long size = tenure.disk().size();
    entry.sawSize(size);
    return size;
  }

  @Override
  public void flush() throws IOException {
    run(
        tenure -> {
          tenure.disk().flush();
          return 0;
        });
  }

  @Override
  public boolean supports(BlockFeature feature) throws IOException {
    Objects.requireNonNull(feature);
    return run(tenure -> tenure.disk().supports(feature) ? 1 : 0) != 0;
  }

  @Override
  public void discard(long offset, long length) throws IOException {
    inPieces(offset, length, this::discardPiece);
  }

  @Override
  public void writeZeroes(long offset, long length, boolean mayDiscard) throws IOException {
    inPieces(offset, length, (tenure, at, left) -> zeroPiece(tenure, at, left, mayDiscard));
  }

  @Override
  public BlockQueue openQueue(int depth, int bufferSize) throws IOException {
    return OpenQueue.open(entry, depth, bufferSize, blockSize());
  }

  @Override
  public long position() throws IOException {
    checkOpen();
    return position;
  }

  @Override
  public SeekableByteChannel position(long offset) throws IOException {
    checkOffset(offset);
    lock(positionLock);
    try {
      position = offset;
    } finally {
      positionLock.unlock();
    }
    return this;
  }

  @Override
  public SeekableByteChannel truncate(long size) throws IOException {
    throw new IOException(entry.path() + " is a disk and cannot be truncated");
  }

  @Override
  public int read(ByteBuffer into) throws IOException {
    return atPosition(into, this::read);
  }

  @Override
  public int read(ByteBuffer into, long offset) throws IOException {
    checkWritable(into);
    checkOffset(offset);
    int done = 0;
    while (into.hasRemaining()) {
      long at = offset + done;
      int count = (int) run(tenure -> readPiece(tenure, at, into));
      if (count < 0) {
        return done == 0 ? -1 : done;
      }
      done += count;
    }
    return done;
  }

  @Override
  public int write(ByteBuffer from) throws IOException {
    return atPosition(from, this::write);
  }

  @Override
  public int write(ByteBuffer from, long offset) throws IOException {
    checkOffset(offset);
    int done = 0;
    while (from.hasRemaining()) {
      long at = offset + done;
      done += (int) run(tenure -> writePiece(tenure, at, from));
    }
    return done;
  }

  private interface Transfer {
    int at(ByteBuffer buffer, long offset) throws IOException;
  }

  private int atPosition(ByteBuffer buffer, Transfer transfer) throws IOException {
    int start = buffer.position();
    lock(positionLock);
    long offset = position;
    try {
      return transfer.at(buffer, offset);
    } finally {
      position = offset + buffer.position() - start;
      positionLock.unlock();
    }
  }

  private int readPiece(Tenure tenure, long offset, ByteBuffer into) throws IOException {
    BlockDevice disk = tenure.disk();
    long left = size(tenure) - offset;
    if (left <= 0) {
      return -1;
    }
    int blockSize = disk.blockSize();
    int length = pieceLength(offset, Math.min(into.remaining(), left), blockSize, MAX_PIECE);
    if (length >= blockSize) {
      disk.read(offset, into.slice(into.position(), length));
    } else {
      int skew = (int) (offset % blockSize);
      into.put(into.position(), readBlock(disk, offset - skew), skew, length);
    }
    into.position(into.position() + length);
    return length;
  }

  private int writePiece(Tenure tenure, long offset, ByteBuffer from) throws IOException {
    BlockDevice disk = tenure.disk();
    checkChange(tenure, "write", offset, from.remaining());
    int blockSize = disk.blockSize();
    int length = pieceLength(offset, from.remaining(), blockSize, MAX_PIECE);
    boolean whole = length >= blockSize;
    Lock order = whole ? tenure.writeOrder().readLock() : tenure.writeOrder().writeLock();
    lock(order);
    try {
      if (whole) {
        disk.write(offset, from.slice(from.position(), length).asReadOnlyBuffer());
      } else {
        int skew = (int) (offset % blockSize);
        byte[] block = readBlock(disk, offset - skew);
        from.get(from.position(), block, skew, length);
        disk.write(offset - skew, ByteBuffer.wrap(block));
      }
    } finally {
      order.unlock();
    }
    from.position(from.position() + length);
    return length;
  }

  /** Deals with the start of a range, and returns how many bytes that was. */
  private interface Piece {
    long at(Tenure tenure, long offset, long left) throws IOException;
  }

  private void inPieces(long offset, long length, Piece piece) throws IOException {
    checkOffset(offset);
    if (length < 0) {
      throw new IllegalArgumentException("negative length " + length);
    }
    long done = 0;
    while (done < length) {
      long before = done;
      done += run(tenure -> piece.at(tenure, offset + before, length - before));
    }
  }

  private long discardPiece(Tenure tenure, long offset, long left) throws IOException {
    checkChange(tenure, "discard", offset, left);
    BlockDevice disk = tenure.disk();
    int length = pieceLength(offset, left, disk.blockSize(), MAX_DISCARD);
    if (length >= disk.blockSize()) {
      disk.discard(offset, length);
    }
    return length;
  }

  private long zeroPiece(Tenure tenure, long offset, long left, boolean mayDiscard)
      throws IOException {
    checkChange(tenure, "zero", offset, left);
    BlockDevice disk = tenure.disk();
    int most = disk.supports(BlockFeature.WRITE_ZEROES) ? MAX_ZEROES : MAX_PIECE;
    int length = pieceLength(offset, left, disk.blockSize(), most);
    if (length < disk.blockSize()) {
      return writePiece(tenure, offset, ByteBuffer.allocate(length));
    }
    Lock order = tenure.writeOrder().readLock();
    lock(order);
    try {
      disk.writeZeroes(offset, length, mayDiscard);
    } finally {
      order.unlock();
    }
    return length;
  }

  private void checkChange(Tenure tenure, String verb, long offset, long length)
      throws IOException {
    if (tenure.disk().isReadOnly()) {
      throw readOnly(entry);
    }
    long size = size(tenure);
    if (length > size - offset) {
      throw pastTheEnd(entry, verb, offset, length, size);
    }
  }

  static IOException readOnly(Entry entry) {
    return new IOException(entry.path() + " is read-only");
  }

  static IOException pastTheEnd(Entry entry, String verb, long offset, long length, long size) {
    return new IOException(
        "cannot "
            + verb
            + " "
            + length
            + " bytes at "
            + offset
            + ": "
            + entry.path()
            + " ends at "
            + size);
  }

  /** A run of whole blocks if one starts here, else what lies in this one block. */
  private static int pieceLength(long offset, long wanted, int blockSize, int most) {
    int skew = (int) (offset % blockSize);
    return skew == 0 && wanted >= blockSize
        ? (int) Math.min(wanted, most) & -blockSize
        : (int) Math.min(wanted, blockSize - skew);
  }

  private static byte[] readBlock(BlockDevice disk, long offset) throws IOException {
    byte[] block = new byte[disk.blockSize()];
    disk.read(offset, ByteBuffer.wrap(block));
    return block;
  }

  private void checkOffset(long offset) throws IOException {
    checkOpen();
    if (offset < 0) {
      throw new IllegalArgumentException("negative offset " + offset);
    }
  }

  private void lock(Lock lock) throws InterruptedIOException {
    try {
      lock.lockInterruptibly();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while waiting for " + entry.path());
    }
  }
}
