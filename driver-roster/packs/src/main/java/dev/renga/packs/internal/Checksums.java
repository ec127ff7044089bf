package dev.renga.packs.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/**
 * The SHA-256 of a pack's listing, which covers what those of its files do not: names, modes,
 * times, attributes, and that no entry has come or gone.
 */
final class Checksums {
  private final MessageDigest listing = sha256();

  void add(Entry entry) {
    String facts =
        String.join(
            " ",
            entry.isFolder() ? "folder" : "file",
            Integer.toOctalString(entry.mode()),
            Long.toString(entry.modified()),
            Integer.toString(entry.attributes().size()),
            entry.sha256());
    field(entry.name().getBytes(UTF_8));
    field(facts.getBytes(UTF_8));
    entry
        .attributes()
        .forEach(
            (name, value) -> {
              field(name.getBytes(UTF_8));
              field(value);
            });
  }

  String finish() {
    return hex(listing);
  }

  private void field(byte[] bytes) {
    listing.update(ByteBuffer.allocate(Integer.BYTES).putInt(bytes.length).array());
    listing.update(bytes);
  }

  static MessageDigest sha256() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException impossible) {
      throw new AssertionError("every Java platform has SHA-256", impossible);
    }
  }

  static String hex(MessageDigest digest) {
    return HexFormat.of().formatHex(digest.digest());
  }
}
