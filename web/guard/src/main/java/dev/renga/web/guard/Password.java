package dev.renga.web.guard;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The generated password of the one user, and the file that keeps it. */
final class Password {
  static final String USER = "admin";

  private static final System.Logger LOG = System.getLogger(Password.class.getName());
  private static final Set<PosixFilePermission> OWNER =
      PosixFilePermissions.fromString("rw-------");
  private static final int BYTES = 16;
  private static final int LARGEST_FILE = 256;
  private static final String SCHEME = "Basic ";

  private final byte[] credentials;

  private Password(String secret) {
    credentials = Base64.getEncoder().encode((USER + ":" + secret).getBytes(ISO_8859_1));
  }

  /** The password in the file. A new one replaces any that others may know or have chosen. */
  static Password keptIn(Path file) throws IOException {
    Path draft =
        Files.createTempFile(
            file.toAbsolutePath().getParent(),
            file.getFileName().toString(),
            ".new",
            PosixFilePermissions.asFileAttribute(OWNER));
    try {
      Optional<String> flaw = Optional.empty();
      if (Files.exists(file, NOFOLLOW_LINKS)) {
        flaw = flaw(file, draft);
        if (flaw.isEmpty()) {
          return new Password(read(file));
        }
      }
      byte[] random = new byte[BYTES];
      new SecureRandom().nextBytes(random);
      String secret = HexFormat.of().formatHex(random);
      Files.writeString(draft, secret + "\n");
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
      flaw.ifPresent(
          words -> LOG.log(Level.WARNING, file + " " + words + ", so it has a new password now"));
      return new Password(secret);
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  private static Optional<String> flaw(Path file, Path ours) throws IOException {
    PosixFileAttributes found =
        Files.readAttributes(file, PosixFileAttributes.class, NOFOLLOW_LINKS);
    if (!found.isRegularFile()) {
      return Optional.of("was not a plain file");
    } else if (!found.owner().equals(Files.getOwner(ours))
        || !OWNER.containsAll(found.permissions())) {
      return Optional.of("was open to other users");
    } else if (found.size() > LARGEST_FILE || !read(file).matches("[0-9a-f]{" + 2 * BYTES + "}")) {
      return Optional.of("did not hold a generated password");
    }
    return Optional.empty();
  }

  private static String read(Path file) throws IOException {
    return Files.readString(file, ISO_8859_1).strip();
  }

  /** Whether this {@code Authorization} header has the user and the password. */
  boolean opens(@Nullable String authorization) {
    return authorization != null
        && authorization.regionMatches(true, 0, SCHEME, 0, SCHEME.length())
        && MessageDigest.isEqual(
            credentials, authorization.substring(SCHEME.length()).strip().getBytes(ISO_8859_1));
  }
}
