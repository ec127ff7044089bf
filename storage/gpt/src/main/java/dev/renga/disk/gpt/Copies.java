package dev.renga.disk.gpt;

import dev.renga.disk.system.Medium;
import dev.renga.disk.system.Slot;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The two copies of a table as a disk has them, and what is wrong with them. */
final class Copies {
  final List<String> damage = new ArrayList<>();
  final Optional<Copy> primary;
  final Optional<Copy> backup;

  /** A header whose array is valid too. */
  record Copy(Header header, List<Slot> slots) {}

  Copies(Medium disk, int blockSize) throws IOException {
    long last = disk.size() / blockSize - 1;
    primary = read(disk, blockSize, 1, "primary");
    long alternate = primary.map(copy -> copy.header.alternateLba()).orElse(last);
    if (alternate < 0 || alternate > last) {
      damage.add("the disk is smaller than its table says, and the backup table is cut off");
      backup = Optional.empty();
    } else {
      backup = read(disk, blockSize, alternate, "backup");
    }
    if (alternate >= 0 && alternate < last) {
      damage.add("the disk has grown, and the backup table is not at its end");
    }
    if (primary.isPresent()
        && backup.isPresent()
        && !primary.get().header.agreesWith(backup.get().header)) {
      damage.add("the backup table differs from the primary");
    }
  }

  /** The copy that counts. */
  Optional<Copy> best() {
    return primary.or(() -> backup);
  }

  private Optional<Copy> read(Medium disk, int blockSize, long lba, String which)
      throws IOException {
    try {
      Header header = Header.read(disk, blockSize, lba);
      return Optional.of(new Copy(header, Entries.decode(header, header.readArray(disk))));
    } catch (Header.Invalid e) {
      damage.add("the " + which + " table " + e.getMessage());
      return Optional.empty();
    }
  }
}
