package dev.renga.packs.internal;

import java.util.Optional;

/**
 * What a pack holds.
 *
 * @param bytes the size of the files
 * @param sha256 the checksum of its listing; a pack from plain tar has none
 */
public record Summary(int files, int folders, long bytes, int attributes, Optional<String> sha256) {
  static final Summary NOTHING = new Summary(0, 0, 0, 0, Optional.empty());

  Summary plus(Entry entry) {
    int folder = entry.isFolder() ? 1 : 0;
    return new Summary(
        files + 1 - folder,
        folders + folder,
        bytes + entry.size(),
        attributes + entry.attributes().size(),
        sha256);
  }

  Summary with(Optional<String> checksum) {
    return new Summary(files, folders, bytes, attributes, checksum);
  }
}
