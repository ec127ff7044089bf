package dev.renga.xfs.format;

import dev.renga.disk.EditException;
import dev.renga.disk.system.Medium;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/** The one change that is made to a volume. */
public final class Label {
  private Label() {}

  /** Writes the label to every superblock, the primary last. */
  public static void set(Medium medium, String name) throws IOException {
    byte[] label = RawText.encode(name);
    if (!RawText.isEncodable(name) || name.chars().anyMatch(Character::isISOControl)) {
      throw new EditException("an XFS label cannot hold control characters");
    }
    if (label.length > Superblock.LABEL_BYTES) {
      throw new EditException(
          "an XFS label has at most "
              + Superblock.LABEL_BYTES
              + " bytes, and '"
              + name
              + "' has "
              + label.length);
    }
    try {
      Superblock superblock = Superblock.read(medium::read);
      refuseFor(superblock.obstacles(medium.size()));
      refuseFor(superblock.obstaclesToWriting());
      // Replaying the log could bring the old label back.
      refuseFor(Log.problem(superblock, medium::read).stream().toList());
      for (long group = superblock.groups - 1; group >= 0; group--) {
        Piece copy = superblock.copyIn(group, medium::read);
        ByteBuffer.wrap(copy.bytes)
            .put(Superblock.LABEL_AT, Arrays.copyOf(label, Superblock.LABEL_BYTES));
        if (superblock.hasChecksums()) {
          copy.mendChecksum(Superblock.CHECKSUM_AT);
        }
        if (group == 0) {
          medium.flush();
        }
        // The label and the checksum share the first 512 bytes, which no crash can tear.
        medium.write(
            superblock.offsetOfGroup(group),
            ByteBuffer.wrap(copy.bytes, 0, Superblock.BASIC_BLOCK));
      }
    } catch (DamageException e) {
      refuseFor(List.of(e.getMessage() + "; run xfs_repair"));
    }
  }

  private static void refuseFor(List<String> reasons) throws EditException {
    if (!reasons.isEmpty()) {
      throw new EditException("cannot set the label: " + String.join("; ", reasons));
    }
  }
}
