package dev.renga.disk.internal.table;

import dev.renga.disk.EditException;
import dev.renga.disk.system.Medium;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import java.util.UUID;

/**
 * What is kept in a disk's first 440 bytes, which belong to no table: the name that it was given,
 * and while a journal is in force, the mark that ties the journal to it.
 */
public final class BootArea {
  /** Where the mark lies. */
  public static final int MARK_OFFSET = 416;

  /** The tag, and the journal's 16 random bytes. */
  public static final int MARK_SIZE = 24;

  private static final int NAME_OFFSET = 336;
  private static final int MAX_NAME = 72;
  private static final byte[] NAME_TAG = "RENGANM1".getBytes(StandardCharsets.US_ASCII);
  private static final byte[] MARK_TAG = "RENGAJN1".getBytes(StandardCharsets.US_ASCII);

  private BootArea() {}

  /** The name of a disk that has a table, or empty. */
  public static String name(Medium disk) throws IOException {
    ByteBuffer field = disk.read(NAME_OFFSET, NAME_TAG.length + MAX_NAME);
    if (!startsWith(field, NAME_TAG)) {
      return "";
    }
    String padded = StandardCharsets.UTF_8.decode(field.position(NAME_TAG.length)).toString();
    return padded.substring(0, (padded + '\0').indexOf('\0'));
  }

  /** Sets the name, or with an empty one takes it away. Boot code is never overwritten. */
  public static void setName(Medium disk, String name) throws IOException {
    byte[] bytes = name.getBytes(StandardCharsets.UTF_8);
    if (bytes.length > MAX_NAME || name.contains("\0")) {
      throw new EditException(
          "a disk's name has at most " + MAX_NAME + " bytes of UTF-8, and no NUL");
    }
    ByteBuffer field = ByteBuffer.allocate(NAME_TAG.length + MAX_NAME);
    ByteBuffer old = disk.read(NAME_OFFSET, field.capacity());
    if (!old.equals(field) && !startsWith(old, NAME_TAG)) {
      throw new EditException("the disk has boot code where its name would be kept");
    }
    if (!name.isEmpty()) {
      field.put(NAME_TAG).put(bytes);
    }
    disk.write(NAME_OFFSET, field.rewind());
  }

  /** The journal that the disk is marked with. */
  public static Optional<UUID> journal(Medium disk) throws IOException {
    if (disk.size() < MARK_OFFSET + MARK_SIZE) {
      return Optional.empty();
    }
    ByteBuffer mark = disk.read(MARK_OFFSET, MARK_SIZE);
    return startsWith(mark, MARK_TAG)
        ? Optional.of(new UUID(mark.getLong(8), mark.getLong(16)))
        : Optional.empty();
  }

  /** The mark for a journal. */
  public static Write mark(UUID journal) {
    ByteBuffer mark = ByteBuffer.allocate(MARK_SIZE).put(MARK_TAG);
    mark.putLong(journal.getMostSignificantBits()).putLong(journal.getLeastSignificantBits());
    return new Write(MARK_OFFSET, mark.array(), false);
  }

  /** What puts back the bytes that a mark would cover. */
  public static Write unmark(Medium disk) throws IOException {
    byte[] bytes = new byte[MARK_SIZE];
    disk.read(MARK_OFFSET, MARK_SIZE).get(bytes);
    return new Write(MARK_OFFSET, bytes, false);
  }

  private static boolean startsWith(ByteBuffer bytes, byte[] tag) {
    return bytes.slice(0, tag.length).equals(ByteBuffer.wrap(tag));
  }
}
