package dev.renga.disk.internal.table;

import dev.renga.disk.EditException;
import dev.renga.disk.system.Extent;
import dev.renga.disk.system.Medium;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/**
 * What ties a disk to a journal while that is in force. It goes only where zeros belong, so boot
 * code runs meanwhile, and it can be taken away even if the journal is lost.
 */
public record Mark(UUID journal, long offset) {
  private static final long TAG = 0x52454e47414a4e31L; // RENGAJN1
  private static final int SIZE = 24;

  /**
   * Ranges whose end may take the mark if they are blank, best first: the end of the MBR's boot
   * code, of the first MiB, of the second sector (a GPT's header), and of the first track.
   */
  private static final List<Extent> PLACES =
      List.of(
          new Extent(440 - SIZE, SIZE),
          new Extent((1 << 20) - 512, 512),
          new Extent(768, 256),
          new Extent(62 * 512, 512));

  /** The mark that a disk has. */
  public static Optional<Mark> find(Medium disk) throws IOException {
    for (Extent place : PLACES) {
      if (place.end() <= disk.size()) {
        ByteBuffer bytes = disk.read(place.end() - SIZE, SIZE);
        if (bytes.getLong() == TAG) {
          return Optional.of(
              new Mark(new UUID(bytes.getLong(), bytes.getLong()), place.end() - SIZE));
        }
      }
    }
    return Optional.empty();
  }

  /**
   * The mark for a new journal.
   *
   * @param disk as the journal will leave it
   * @param partitions wherever one lies before, during or after that
   */
  public static Mark choose(Medium disk, List<Extent> partitions) throws IOException {
    for (Extent place : PLACES) {
      int length = (int) place.size();
      if (place.end() <= disk.size()
          && partitions.stream().noneMatch(place::overlaps)
          && disk.read(place.offset(), length).equals(ByteBuffer.allocate(length))) {
        return new Mark(UUID.randomUUID(), place.end() - SIZE);
      }
    }
    throw new EditException(
        "boot code and partitions leave no blank place for the mark that makes this edit safe");
  }

  /** What puts it on the disk. */
  public Write write() {
    ByteBuffer bytes = ByteBuffer.allocate(SIZE).putLong(TAG);
    bytes.putLong(journal.getMostSignificantBits()).putLong(journal.getLeastSignificantBits());
    return new Write(offset, bytes.array(), false);
  }

  /** What takes it away. */
  public Write erase() {
    return new Write(offset, new byte[SIZE], false);
  }
}
