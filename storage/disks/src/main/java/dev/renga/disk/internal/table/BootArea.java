package dev.renga.disk.internal.table;

import dev.renga.disk.EditException;
import dev.renga.disk.system.Medium;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;

/** A disk's name, which is kept in its first 440 bytes, since those belong to no table. */
public final class BootArea {
  private static final int NAME_OFFSET = 336;
  private static final int MAX_NAME = 72;
  private static final byte[] NAME_TAG = "RENGANM1".getBytes(StandardCharsets.US_ASCII);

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

  private static boolean startsWith(ByteBuffer bytes, byte[] tag) {
    return bytes.slice(0, tag.length).equals(ByteBuffer.wrap(tag));
  }
}
