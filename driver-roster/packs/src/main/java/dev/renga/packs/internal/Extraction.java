package dev.renga.packs.internal;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.CREATE_NEW;

import dev.renga.attribute.TypedAttributes;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/** Unpacks into a scratch folder, and moves the files into place once the whole pack is good. */
final class Extraction {
  private final Path tree;
  private final boolean withAttributes;
  private final Limits limits = new Limits();
  private final Set<String> names = new HashSet<>();
  private final List<Stamp> stamps = new ArrayList<>();

  /** What was unpacked, and how many files that were there it replaced. */
  record Outcome(Summary summary, int replaced) {}

  private record Stamp(Path file, long modified) {}

  private Extraction(Path tree, boolean withAttributes) {
    this.tree = tree;
    this.withAttributes = withAttributes;
  }

  static Outcome unpack(Path pack, Path folder, boolean withAttributes, Progress progress)
      throws IOException {
    Path target = folder.toAbsolutePath();
    Path existing = target;
    while (!Files.exists(existing, NOFOLLOW_LINKS) && existing.getParent() != null) {
      existing = existing.getParent();
    }
    if (!Files.isDirectory(existing)) {
      throw new IOException(existing + " is not a folder");
    } else if (!Files.isWritable(existing)) {
      throw new IOException(existing + " cannot be written to");
    }
    try (Inflow in = new Inflow(pack, progress)) {
      // On the same file system, so that the files can be renamed into place.
      Path scratch = Files.createDirectory(existing.resolve(Disk.scratchName()));
      try {
        Disk.setMode(scratch, 0700);
        Path tree = Files.createDirectory(scratch.resolve("tree"));
        Summary summary = new Extraction(tree, withAttributes).stage(in);
        Path real = existing.toRealPath().resolve(existing.relativize(target));
        return new Outcome(summary, Merge.run(tree, real.normalize(), scratch));
      } finally {
        Disk.deleteTree(scratch);
      }
    }
  }

  private Summary stage(Inflow in) throws IOException {
    TarReader tar = new TarReader(in, limits);
    Summary summary = Summary.NOTHING;
    for (Optional<Entry> next = tar.next(); next.isPresent(); next = tar.next()) {
      Entry entry = next.get();
      try {
        create(entry, tar);
      } catch (FileSystemException failed) {
        // Its own message names the scratch folder.
        String reason = failed.getReason() == null ? "it cannot be made" : failed.getReason();
        throw new IOException(entry.name() + ": " + reason);
      }
      summary = summary.plus(withAttributes ? entry : entry.bare());
    }
    for (Stamp stamp : stamps) {
      Files.setLastModifiedTime(stamp.file(), FileTime.from(stamp.modified(), TimeUnit.SECONDS));
    }
    return summary.with(tar.checksum());
  }

  private void create(Entry entry, TarReader tar) throws IOException {
    if (!names.add(entry.name())) {
      throw new IOException("it holds " + (entry.name().isEmpty() ? "." : entry.name()) + " twice");
    }
    Path file = tree.resolve(entry.name());
    String name = entry.name();
    for (int slash = name.indexOf('/'); slash >= 0; slash = name.indexOf('/', slash + 1)) {
      if (makeFolder(name.substring(0, slash))) {
        limits.addName();
      }
    }
    if (entry.isFolder()) {
      makeFolder(name);
    } else if (Files.exists(file)) {
      throw both(name);
    } else {
      try (OutputStream out = Files.newOutputStream(file, CREATE_NEW)) {
        tar.copy(entry, out);
      }
    }
    if (withAttributes) {
      for (Map.Entry<String, byte[]> attribute : entry.attributes().entrySet()) {
        TypedAttributes.of(file).store(attribute.getKey(), attribute.getValue());
      }
    }
    // Code must not become writable by others, nor anything impossible to clear away.
    Disk.setMode(file, (entry.mode() & 0755) | (entry.isFolder() ? 0700 : 0400));
    stamps.add(new Stamp(file, entry.modified()));
  }

  /** Returns whether it is new. */
  private boolean makeFolder(String name) throws IOException {
    Path folder = tree.resolve(name);
    if (Files.isDirectory(folder)) {
      return false;
    } else if (Files.exists(folder)) {
      throw both(name);
    }
    Files.createDirectory(folder);
    return true;
  }

  private static IOException both(String name) {
    return new IOException("it holds " + name + " twice, as a file and as a folder");
  }
}
