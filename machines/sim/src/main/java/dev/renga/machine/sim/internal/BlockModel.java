package dev.renga.machine.sim.internal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.renga.machine.support.Disk;
import java.io.EOFException;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;

/** The block device (5.2), over a raw image. */
final class BlockModel implements Model {
  private static final long F_SEG_MAX = 1 << 2;
  private static final long F_RO = 1 << 5;
  private static final long F_BLK_SIZE = 1 << 6;
  private static final long F_FLUSH = 1 << 9;
  private static final long F_MQ = 1 << 12;
  private static final long F_DISCARD = 1 << 13;
  private static final long F_WRITE_ZEROES = 1 << 14;

  private static final int T_IN = 0;
  private static final int T_OUT = 1;
  private static final int T_FLUSH = 4;
  private static final int T_GET_ID = 8;
  private static final int T_DISCARD = 11;
  private static final int T_WRITE_ZEROES = 13;

  private static final byte S_OK = 0;
  private static final byte S_IOERR = 1;
  private static final byte S_UNSUPP = 2;

  private static final int QUEUES = 2;
  private static final int SECTOR = 512;
  private static final int HEADER_SIZE = 16;
  private static final int ID_SIZE = 20;
  private static final int RANGE_SIZE = 16;
  private static final int UNMAP = 1;
  private static final int MOST_RANGES = 8;
  private static final int MOST_RANGE_SECTORS = 1 << 16;
  private static final byte[] ZEROS = new byte[16 << 10];

  private final Disk disk;
  private volatile long size;
  private final AtomicLong flushes = new AtomicLong();

  BlockModel(Disk disk) {
    this.disk = disk;
    size = disk.image().isPresent() ? disk.image().get().size() : 0;
  }

  @Override
  public int id() {
    return 2;
  }

  @Override
  public long features() {
    return F_SEG_MAX
        | F_BLK_SIZE
        | F_FLUSH
        | F_MQ
        | (disk.readOnly() ? F_RO : F_DISCARD | F_WRITE_ZEROES);
  }

  @Override
  public int queues() {
    return QUEUES;
  }

  /** Makes the image fit for a capacity. It is never cut. No request is being served. */
  void grow(long bytes) throws IOException {
    if (disk.readOnly()) {
      throw new IOException("it is read-only");
    }
    if (bytes <= 0 || bytes % disk.blockSize() != 0) {
      throw new IOException(
          bytes + " bytes are not one or more whole blocks of " + disk.blockSize());
    }
    if (bytes > channel().size()) {
      store(ByteBuffer.allocate(1), bytes - 1);
    }
  }

  void setCapacity(long bytes) {
    size = bytes;
  }

  @Override
  public ByteBuffer config() {
    return ByteBuffer.allocate(60)
        .order(ByteOrder.LITTLE_ENDIAN)
        .putLong(0, size / SECTOR) // capacity
        .putInt(12, Ring.MAX_SIZE - 2) // seg_max
        .putInt(20, disk.blockSize()) // blk_size
        .putShort(34, (short) QUEUES) // num_queues
        .putInt(36, MOST_RANGE_SECTORS) // max_discard_sectors
        .putInt(40, MOST_RANGES) // max_discard_seg
        .putInt(44, disk.blockSize() / SECTOR) // discard_sector_alignment
        .putInt(48, MOST_RANGE_SECTORS) // max_write_zeroes_sectors
        .putInt(52, MOST_RANGES); // max_write_zeroes_seg
  }

  @Override
  public long flushes() {
    return flushes.get();
  }

  @Override
  public void serve(int queue, Chain request, long features) throws DriverMistake {
    Segments out = request.out();
    DriverMistake.unless(
        request.in().remaining() >= HEADER_SIZE && out.remaining() >= 1,
        "a block request lacks its header or its status byte");
    ByteBuffer header = request.in().read(HEADER_SIZE);
    byte status;
    try {
      status = run(header.getInt(0), header.getLong(8), request, features);
    } catch (IOException e) {
      System.getLogger(BlockModel.class.getName())
          .log(Level.INFO, "the image of disk " + disk.number() + " failed a request", e);
      status = S_IOERR;
    }
    // The status is the last byte, and the used length has to cover all before it (2.7.8.2).
    while (out.remaining() > 1) {
      out.write(ZEROS, (int) Math.min(ZEROS.length, out.remaining() - 1));
    }
    out.next(1).put(status);
  }

  private byte run(int type, long sector, Chain request, long features) throws IOException {
    byte status =
        switch (type) {
          case T_IN -> request.in().remaining() > 0 ? S_IOERR : read(sector, request.out());
          case T_OUT -> request.out().remaining() > 1 ? S_IOERR : write(sector, request.in());
          case T_FLUSH -> flush();
          case T_GET_ID -> identify(request.out());
          case T_DISCARD -> (features & F_DISCARD) == 0 ? S_UNSUPP : ranges(request.in(), false);
          case T_WRITE_ZEROES ->
              (features & F_WRITE_ZEROES) == 0 ? S_UNSUPP : ranges(request.in(), true);
          default -> S_UNSUPP;
        };
    // For a driver that cannot flush, a write is stable when it completes (5.2.6.2).
    if ((type == T_OUT || type == T_WRITE_ZEROES) && (features & F_FLUSH) == 0) {
      sync();
    }
    return status;
  }

  private byte read(long sector, Segments out) throws IOException {
    if (!fits(sector, out.remaining() - 1)) {
      return S_IOERR;
    }
    long position = sector * SECTOR;
    while (out.remaining() > 1) {
      ByteBuffer piece = out.next(out.remaining() - 1);
      while (piece.hasRemaining()) {
        if (channel().read(piece, position + piece.position()) < 0) {
          throw new EOFException("the file has shrunk");
        }
      }
      position += piece.capacity();
    }
    return S_OK;
  }

  private byte write(long sector, Segments in) throws IOException {
    if (disk.readOnly() || !fits(sector, in.remaining())) {
      return S_IOERR;
    }
    long position = sector * SECTOR;
    while (in.remaining() > 0) {
      position += store(in.next(in.remaining()), position);
    }
    return S_OK;
  }

  private byte flush() throws IOException {
    sync();
    flushes.incrementAndGet();
    return S_OK;
  }

  private byte identify(Segments out) {
    if (out.remaining() - 1 != ID_SIZE) {
      return S_IOERR;
    }
    out.write(Arrays.copyOf(disk.serial().getBytes(US_ASCII), ID_SIZE), ID_SIZE);
    return S_OK;
  }

  /** Zeroes or discards. Java cannot punch holes, and a discard may leave the data as it is. */
  private byte ranges(Segments in, boolean zero) throws IOException {
    long bytes = in.remaining();
    if (bytes == 0 || bytes % RANGE_SIZE != 0 || bytes > MOST_RANGES * RANGE_SIZE) {
      return S_IOERR;
    }
    while (in.remaining() > 0) {
      ByteBuffer range = in.read(RANGE_SIZE);
      long sector = range.getLong();
      long sectors = Integer.toUnsignedLong(range.getInt());
      if ((range.getInt() & ~(zero ? UNMAP : 0)) != 0) {
        return S_UNSUPP;
      }
      if (sectors > MOST_RANGE_SECTORS || !fits(sector, sectors * SECTOR)) {
        return S_IOERR;
      }
      long position = sector * SECTOR;
      long end = position + sectors * SECTOR;
      while (zero && position < end) {
        int length = (int) Math.min(ZEROS.length, end - position);
        position += store(ByteBuffer.wrap(ZEROS, 0, length), position);
      }
    }
    return S_OK;
  }

  /** Sectors are 512 bytes whatever the block size, but only whole blocks can be moved. */
  private boolean fits(long sector, long bytes) {
    return sector >= 0
        && sector <= size / SECTOR
        && bytes <= size - sector * SECTOR
        && (sector * SECTOR | bytes) % disk.blockSize() == 0;
  }

  private int store(ByteBuffer piece, long position) throws IOException {
    while (piece.hasRemaining()) {
      channel().write(piece, position + piece.position());
    }
    return piece.limit();
  }

  private void sync() throws IOException {
    if (!disk.readOnly()) {
      channel().force(false);
    }
  }

  private FileChannel channel() {
    return disk.image().orElseThrow().channel();
  }
}
