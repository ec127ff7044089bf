package dev.renga.packs.internal;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.renga.attribute.TypedAttributes;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Makes a pack. The files are read twice, since their checksums go before them. */
public final class Packer {
  private final Path pack;
  private final List<Source> sources = new ArrayList<>();
  private final Limits limits = new Limits();
  private final byte[] buffer = new byte[64 << 10];
  private Summary summary = Summary.NOTHING;
  private long done;

  private record Source(Path file, Entry entry) {}

  private Packer(Path pack) {
    this.pack = pack;
  }

  /** Packs files and folders, each under its own name. The pack appears whole or not at all. */
  public static Summary pack(Path pack, List<Path> inputs, int threads, Progress progress)
      throws IOException {
    Packer packer = new Packer(target(pack.toAbsolutePath()));
    Map<String, Path> names = new HashMap<>();
    for (Path input : inputs) {
      Path real = input.toRealPath();
      Path last = input.toAbsolutePath().normalize().getFileName();
      if (last == null || real.equals(packer.pack)) {
        throw new IOException(input + " cannot be put into the pack");
      }
      Path other = names.put(last.toString(), input);
      if (other != null) {
        throw new IOException(other + " and " + input + " would have the same name in the pack");
      }
      packer.survey(real, last.toString());
    }
    return packer.write(threads, progress);
  }

  private static Path target(Path pack) throws IOException {
    if (Files.exists(pack)) {
      // Whoever forgets FILE must not lose the first jar.
      if (!Files.isRegularFile(pack) || !Inflow.mayBePack(pack)) {
        throw new IOException("it exists and is no pack; the pack's own name comes first");
      }
      return pack.toRealPath();
    }
    Path folder = pack.resolveSibling(".");
    if (!Files.isDirectory(folder)) {
      throw new IOException("there is no such folder");
    }
    return folder.toRealPath().resolve(pack.getFileName());
  }

  private void survey(Path file, String name) throws IOException {
    Entry.safeName(name);
    BasicFileAttributes facts =
        Files.readAttributes(file, BasicFileAttributes.class, NOFOLLOW_LINKS);
    boolean isFolder = facts.isDirectory();
    if (!isFolder && !facts.isRegularFile()) {
      throw TarReader.notCarried(
          file, facts.isSymbolicLink() ? "a symbolic link" : "a device, a pipe or a socket");
    }
    Entry entry =
        new Entry(
            name,
            isFolder,
            Disk.mode(file),
            Math.max(0, facts.lastModifiedTime().to(TimeUnit.SECONDS)),
            isFolder ? 0 : facts.size(),
            attributes(file),
            "");
    limits.add(entry);
    limits.addHeader(entry.attributes().values().stream().mapToLong(value -> value.length).sum());
    summary = summary.plus(entry);
    sources.add(new Source(file, entry));
    if (isFolder) {
      try (Stream<Path> children = Files.list(file)) {
        for (Path child : children.filter(path -> !path.equals(pack)).sorted().toList()) {
          survey(child, name + "/" + child.getFileName());
        }
      }
    }
  }

  private static SortedMap<String, byte[]> attributes(Path file) throws IOException {
    SortedMap<String, byte[]> values = new TreeMap<>();
    TypedAttributes attributes = TypedAttributes.of(file);
    for (String name : attributes.names()) {
      values.put(Entry.exact(name), attributes.stored(name));
    }
    return values;
  }

  private Summary write(int threads, Progress progress) throws IOException {
    Checksums listing = new Checksums();
    for (int i = 0; i < sources.size(); i++) {
      Source source = sources.get(i);
      Entry entry =
          source.entry().with(copy(source, OutputStream.nullOutputStream(), Progress.NONE));
      sources.set(i, new Source(source.file(), entry));
      listing.add(entry);
    }
    String checksum = listing.finish();
    done = 0;
    Path draft = pack.resolveSibling(Disk.scratchName());
    try {
      try (FileChannel channel = FileChannel.open(draft, CREATE_NEW, WRITE);
          ParallelBzip2 out = new ParallelBzip2(Channels.newOutputStream(channel), threads)) {
        TarWriter tar = new TarWriter(out);
        tar.start(checksum);
        for (Source source : sources) {
          tar.begin(source.entry());
          if (!copy(source, out, progress).equals(source.entry().sha256())) {
            throw changed(source);
          }
          tar.end(source.entry());
        }
        tar.finish();
        out.finish();
        channel.force(true);
      }
      if (Files.exists(pack)) {
        Disk.setMode(draft, Disk.mode(pack));
      }
      Files.move(draft, pack, ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(draft);
    }
    return summary.with(Optional.of(checksum));
  }

  /** Returns the SHA-256 of a file, and nothing for a folder. */
  private String copy(Source source, OutputStream out, Progress progress) throws IOException {
    if (source.entry().isFolder()) {
      return "";
    }
    MessageDigest digest = Checksums.sha256();
    long left = source.entry().size();
    try (InputStream in = Files.newInputStream(source.file())) {
      for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
        Tar.checkInterrupt();
        left -= count;
        if (left < 0) {
          break;
        }
        digest.update(buffer, 0, count);
        out.write(buffer, 0, count);
        done += count;
        progress.reached(done, summary.bytes());
      }
    }
    if (left != 0) {
      throw changed(source);
    }
    return Checksums.hex(digest);
  }

  private static IOException changed(Source source) {
    return new IOException(source.file() + " changed while it was being packed");
  }
}
