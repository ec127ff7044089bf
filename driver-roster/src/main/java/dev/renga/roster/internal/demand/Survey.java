package dev.renga.roster.internal.demand;

import dev.renga.roster.depot.Stock;
import dev.renga.roster.depot.StoredBundle;
import dev.renga.roster.internal.content.Clauses;
import dev.renga.roster.internal.files.AtomicFile;
import dev.renga.roster.internal.match.CompiledRule;
import dev.renga.roster.internal.match.Sieve;
import dev.renga.roster.internal.shared.Problems;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;

/**
 * What reading every rule of a stock has shown. It is stored, so that a boot need not read them.
 *
 * @param sieve numbers the bundles as the stock lists them
 * @param badClauses a line for each of the first few
 */
record Survey(Sieve sieve, List<String> badClauses) {
  private static final int FORMAT = 1;
  private static final int BAD_CLAUSES_SHOWN = 10;

  /** Reads the survey from a file if that is of this edition, or else makes and stores it. */
  static Survey of(Stock stock, Path file) {
    Survey stored = stock.edition().isEmpty() ? null : read(file, stock.edition());
    if (stored != null) {
      return stored;
    }
    Survey survey = make(stock);
    if (!stock.edition().isEmpty()) {
      try {
        survey.write(file, stock.edition());
      } catch (IOException unwritable) {
        Problems.note("cannot write " + file, unwritable);
      }
    }
    return survey;
  }

  private static Survey make(Stock stock) {
    List<List<CompiledRule>> rules = new ArrayList<>();
    List<String> bad = new ArrayList<>();
    for (StoredBundle bundle : stock.bundles()) {
      Clauses clauses = Clauses.of(bundle.resource(), bundle.symbolicName());
      rules.add(clauses.compiled());
      for (String problem : clauses.problems()) {
        bad.add(bundle.origin() + ": " + problem);
      }
    }
    List<String> shown = new ArrayList<>(bad.subList(0, Math.min(bad.size(), BAD_CLAUSES_SHOWN)));
    if (bad.size() > shown.size()) {
      shown.add("and " + (bad.size() - shown.size()) + " more clauses are ignored");
    }
    return new Survey(Sieve.of(rules), List.copyOf(shown));
  }

  private static @Nullable Survey read(Path file, String edition) {
    try (DataInputStream whole = new DataInputStream(Files.newInputStream(file))) {
      int format = whole.readInt();
      int checksum = whole.readInt();
      byte[] body = whole.readAllBytes();
      DataInputStream in = new DataInputStream(new ByteArrayInputStream(body));
      if (format != FORMAT || checksum != checksum(body) || !in.readUTF().equals(edition)) {
        return null;
      }
      List<String> bad = new ArrayList<>();
      for (int left = in.readInt(); left > 0; left--) {
        bad.add(in.readUTF());
      }
      long[] entries = new long[in.available() / Long.BYTES];
      ByteBuffer.wrap(in.readAllBytes()).asLongBuffer().get(entries);
      return new Survey(new Sieve(entries), bad);
    } catch (IOException absentOrCut) {
      return null;
    }
  }

  private void write(Path file, String edition) throws IOException {
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(body);
    out.writeUTF(edition);
    out.writeInt(badClauses.size());
    for (String line : badClauses) {
      out.writeUTF(line);
    }
    for (long entry : sieve.entries()) {
      out.writeLong(entry);
    }
    try (AtomicFile next = new AtomicFile(file)) {
      try (DataOutputStream whole = new DataOutputStream(next.open())) {
        whole.writeInt(FORMAT);
        whole.writeInt(checksum(body.toByteArray()));
        body.writeTo(whole);
      }
      next.commit();
    }
  }

  private static int checksum(byte[] bytes) {
    CRC32 checksum = new CRC32();
    checksum.update(bytes);
    return (int) checksum.getValue();
  }
}
