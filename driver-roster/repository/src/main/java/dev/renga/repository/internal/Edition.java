package dev.renga.repository.internal;

import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * An index as it was at one time.
 *
 * @param base what its links are relative to
 * @param validator as {@link Download#validator}
 * @param digest the SHA-256 of the index as it was sent
 */
record Edition(URI base, String validator, String digest, Index index) {
  /** Fetches an index. It is parsed only if it differs from the known one. */
  static Edition latest(URI url, @Nullable Edition known, Path scratch) throws IOException {
    Optional<Download> changed = Download.ifChanged(url, known == null ? "" : known.validator);
    if (changed.isEmpty()) {
      return Objects.requireNonNull(known);
    }
    try (Download download = changed.get();
        FileChannel copy =
            FileChannel.open(
                Files.createTempFile(scratch, "index", ".tmp"), READ, WRITE, DELETE_ON_CLOSE)) {
      String digest = copy(download, Channels.newOutputStream(copy));
      if (known != null && known.digest.equals(digest)) {
        return known.base.equals(download.url) && known.validator.equals(download.validator)
            ? known
            : new Edition(download.url, download.validator, digest, known.index);
      }
      Index index = IndexParser.parse(Channels.newInputStream(copy.position(0)));
      return new Edition(download.url, download.validator, digest, index);
    }
  }

  boolean hasContentOf(Edition other) {
    return digest.equals(other.digest) && base.equals(other.base);
  }

  private static String copy(InputStream in, OutputStream out) throws IOException {
    try {
      MessageDigest digest = MessageDigest.getInstance("SHA-256");
      new DigestInputStream(new Rationed(in), digest).transferTo(out);
      return HexFormat.of().formatHex(digest.digest());
    } catch (NoSuchAlgorithmException impossible) {
      throw new AssertionError("every Java platform has SHA-256", impossible);
    }
  }
}
