package dev.renga.drivers.virtioblock;

import dev.renga.devfs.BlockLane.Operation;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** What a request has besides its data (5.2.6): a header, maybe a range, and a status. */
final class Protocol {
  /** The unit of the capacity and of every request, whatever the block size. */
  static final int SECTOR = 512;

  static final int HEADER_BYTES = 16;
  static final int RANGE_BYTES = 16;

  /** A word of the header that is always zero. */
  static final int RESERVED = 4;

  /** What a status is set to beforehand, so that silence is no success. */
  static final byte NO_STATUS = -1;

  private static final int T_IN = 0;
  private static final int T_OUT = 1;
  private static final int T_FLUSH = 4;
  private static final int T_DISCARD = 11;
  private static final int T_WRITE_ZEROES = 13;
  private static final int UNMAP = 1;

  private static final byte S_OK = 0;
  private static final byte S_IOERR = 1;
  private static final byte S_UNSUPP = 2;

  private Protocol() {}

  static boolean hasData(Operation operation) {
    return operation == Operation.READ || operation == Operation.WRITE;
  }

  static boolean hasRange(Operation operation) {
    return !hasData(operation) && operation != Operation.FLUSH;
  }

  static void writeHeader(ByteBuffer memory, int at, Operation operation, long offset) {
    memory.putLong(at, type(operation)).putLong(at + 8, hasData(operation) ? offset / SECTOR : 0);
  }

  static void writeRange(ByteBuffer memory, int at, Operation operation, long offset, int length) {
    memory.putLong(at, offset / SECTOR).putInt(at + 8, length / SECTOR);
    memory.putInt(at + 12, operation == Operation.ZERO_OR_DISCARD ? UNMAP : 0);
  }

  /** Why a finished request failed, or null if it succeeded. */
  static @Nullable IOException failure(
      byte status, int written, Operation operation, long offset, int length) {
    if (status == S_OK && (operation != Operation.READ || written >= length)) {
      return null;
    }
    String range = " " + length + " bytes at offset " + offset;
    String what =
        switch (operation) {
          case READ -> "read" + range;
          case WRITE -> "write" + range;
          case FLUSH -> "flush";
          case DISCARD -> "discard" + range;
          case ZERO, ZERO_OR_DISCARD -> "zero" + range;
        };
    String reason =
        switch (status) {
          case S_OK -> "gave only " + written + " bytes";
          case S_IOERR -> "reports an I/O error";
          case S_UNSUPP -> "does not support that";
          case NO_STATUS -> "gave no status";
          default -> "gave the unknown status " + Byte.toUnsignedInt(status);
        };
    return new IOException("cannot " + what + ": the disk " + reason);
  }

  private static int type(Operation operation) {
    return switch (operation) {
      case READ -> T_IN;
      case WRITE -> T_OUT;
      case FLUSH -> T_FLUSH;
      case DISCARD -> T_DISCARD;
      case ZERO, ZERO_OR_DISCARD -> T_WRITE_ZEROES;
    };
  }
}
