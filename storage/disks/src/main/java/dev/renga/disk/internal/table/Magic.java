package dev.renga.disk.internal.table;

import dev.renga.disk.system.DiskSystemMatch;
import dev.renga.disk.system.Medium;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/** The samples by which disk systems are matched; see {@link DiskSystemMatch}. */
public final class Magic {
  /** The bytes at each end that are looked at. */
  static final int SPAN = 8192;

  private static final int[] OFFSETS = {0, 512, 1024, 2048, 4096, -512, -1024, -2048, -4096};
  private static final int BOOT_SIGNATURE = 510;

  private Magic() {}

  /** The samples that are not zero. Empty if both ends of the medium are blank. */
  public static Optional<List<String>> of(Medium medium) throws IOException {
    int length = (int) Math.min(SPAN, medium.size());
    byte[] head = medium.read(0, length).array();
    byte[] tail = medium.read(medium.size() - length, length).array();
    byte[] zeros = new byte[length];
    if (Arrays.equals(head, zeros) && Arrays.equals(tail, zeros)) {
      return Optional.empty();
    }
    List<String> samples = new ArrayList<>();
    for (int offset : OFFSETS) {
      sample(offset < 0 ? tail : head, offset, 4, samples);
    }
    sample(head, BOOT_SIGNATURE, 2, samples);
    return Optional.of(samples);
  }

  private static void sample(byte[] bytes, int offset, int length, List<String> into) {
    int at = offset < 0 ? bytes.length + offset : offset;
    if (at >= 0
        && at + length <= bytes.length
        && !Arrays.equals(bytes, at, at + length, new byte[length], 0, length)) {
      into.add(offset + ":" + HexFormat.of().formatHex(bytes, at, at + length));
    }
  }
}
