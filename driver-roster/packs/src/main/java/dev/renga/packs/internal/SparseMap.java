package dev.renga.packs.internal;

import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveSparseEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveStructSparse;

/**
 * Where the stored bytes of an entry go in its file. The rest are zeros.
 *
 * @param stored how many bytes the pack holds
 * @param size that of the file
 */
record SparseMap(List<TarArchiveStructSparse> runs, long stored, long size) {
  private static final int MAX_RUNS = 100_000;
  private static final byte[] ZEROS = new byte[64 << 10];

  static SparseMap dense(long size) {
    return new SparseMap(List.of(new TarArchiveStructSparse(0, size)), size, size);
  }

  /** GNU's own format: the map starts in the header, and goes on in blocks of its own. */
  static SparseMap gnu(TarArchiveEntry header, long stored, Inflow in, Limits limits)
      throws IOException {
    if (header.getSparseHeaders() == null) {
      throw Tar.notWhole();
    }
    List<TarArchiveStructSparse> runs = new ArrayList<>(header.getSparseHeaders());
    for (boolean more = header.isExtended(); more; ) {
      limits.addHeader(0);
      TarArchiveSparseEntry block = new TarArchiveSparseEntry(in.read(Tar.BLOCK));
      runs.addAll(block.getSparseHeaders());
      checkCount(runs.size());
      more = block.isExtended();
    }
    // Unused places in the map are all zeros.
    runs.removeIf(run -> run.getNumbytes() == 0);
    return new SparseMap(runs, stored, header.getRealSize());
  }

  /** GNU's format 1.0 for pax: the content starts with a count, and then offsets and lengths. */
  static SparseMap pax(long stored, long size, Inflow in, Limits limits) throws IOException {
    List<Long> numbers = new ArrayList<>();
    StringBuilder line = new StringBuilder();
    long left = stored;
    while (!isComplete(numbers)) {
      limits.addHeader(0);
      left -= Tar.BLOCK;
      byte[] block = in.read(Tar.BLOCK);
      for (int i = 0; i < block.length && !isComplete(numbers); i++) {
        if (block[i] == '\n' || line.length() > 20) {
          numbers.add(Tar.number(line.toString()));
          checkCount(numbers.get(0));
          line.setLength(0);
        } else {
          line.append((char) block[i]);
        }
      }
    }
    List<TarArchiveStructSparse> runs = new ArrayList<>();
    for (int i = 1; i < numbers.size(); i += 2) {
      runs.add(new TarArchiveStructSparse(numbers.get(i), numbers.get(i + 1)));
    }
    return new SparseMap(runs, left, size);
  }

  /** Writes exactly {@link #size} bytes, or fails before writing more. */
  void expand(Inflow in, OutputStream out) throws IOException {
    long position = 0;
    long read = 0;
    for (TarArchiveStructSparse run : runs) {
      if (run.getOffset() < position || run.getNumbytes() > size - run.getOffset()) {
        throw Tar.notWhole();
      }
      zeros(run.getOffset() - position, out);
      in.copy(run.getNumbytes(), out);
      position = run.getOffset() + run.getNumbytes();
      read += run.getNumbytes();
    }
    if (read != stored) {
      throw Tar.notWhole();
    }
    zeros(size - position, out);
    in.read(Tar.padding(stored));
  }

  private static boolean isComplete(List<Long> numbers) {
    return !numbers.isEmpty() && numbers.size() > 2 * numbers.get(0);
  }

  private static void checkCount(long runs) throws IOException {
    if (runs > MAX_RUNS) {
      throw new IOException("a sparse file is past the limit of 100,000 pieces");
    }
  }

  private static void zeros(long length, OutputStream out) throws IOException {
    for (long left = length; left > 0; left -= ZEROS.length) {
      Tar.checkInterrupt();
      out.write(ZEROS, 0, (int) Math.min(left, ZEROS.length));
    }
  }
}
