package dev.renga.disk.internal.fs;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.util.Objects.requireNonNull;

import dev.renga.console.CommandException;
import dev.renga.console.Output;
import java.io.IOException;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Copies from a volume to the host. Nothing is written outside the destination, whatever the volume
 * holds: each name is one part of a path, and each file, folder and link is created anew, so no
 * link is ever written through.
 */
final class Extraction {
  private static final int DEEPEST = 256;

  private final Output out;
  private final Set<Object> folders = new HashSet<>();
  private boolean hasLostAttributes;

  Extraction(Output out) {
    this.out = out;
  }

  /** Copies to the destination, or into it if it is a folder. A link that is named is followed. */
  void copy(Place source, Path destination) throws IOException {
    BasicFileAttributes attributes = source.attributes();
    if (attributes.isOther()) {
      throw new FileSystemException(source.path().toString(), null, "is no file or folder");
    }
    try {
      if (!Files.isDirectory(destination)) {
        copy(source, attributes, destination, 0);
      } else if (Set.of("/", ".", "..").contains(source.name())) {
        copyEntries(source, destination, 0);
      } else {
        copy(source, attributes, within(destination, source), 0);
      }
    } catch (FileAlreadyExistsException e) {
      throw new CommandException(e.getFile() + " exists, and fs:get replaces nothing", e);
    } catch (NoSuchFileException | AccessDeniedException e) {
      throw new CommandException(CommandException.describe(e), e);
    }
  }

  private void copy(Place source, BasicFileAttributes attributes, Path target, int depth)
      throws IOException {
    if (attributes.isSymbolicLink()) {
      Files.createSymbolicLink(target, onHost(source.read(Files::readSymbolicLink)));
    } else if (attributes.isOther()) {
      out.warn(source.path() + " is a device, pipe or socket, and was left out");
    } else {
      if (attributes.isRegularFile()) {
        copyBytes(source, attributes.size(), target);
      } else if (attributes.fileKey() == null || folders.add(attributes.fileKey())) {
        copyEntries(source, Files.createDirectory(target), depth);
      } else {
        throw new IOException(
            "the folder " + source.path() + " has two names, so the volume is damaged");
      }
      copyAttributes(source, target);
      Files.setLastModifiedTime(target, attributes.lastModifiedTime());
      if (source.view("posix").get("permissions") instanceof Set<?> permissions) {
        Files.setAttribute(target, "posix:permissions", permissions);
      }
    }
  }

  private void copyEntries(Place folder, Path target, int depth) throws IOException {
    if (depth == DEEPEST) {
      throw new IOException("folders nest more than " + DEEPEST + " deep at " + folder.name());
    }
    folder.list(
        entry -> copy(entry, entry.attributes(NOFOLLOW_LINKS), within(target, entry), depth + 1));
  }

  private static Path within(Path folder, Place entry) throws IOException {
    Path name = onHost(requireNonNull(entry.path().getFileName()));
    if (name.isAbsolute()
        || name.getNameCount() != 1
        || Set.of("", ".", "..").contains(name.toString())) {
      throw new IOException("the name '" + entry.name() + "' would leave its folder");
    }
    return folder.resolve(name);
  }

  /** By way of a URI, which carries a name's bytes whatever the locale and their encoding. */
  private static Path onHost(Path path) {
    Path rooted =
        Path.of(
            URI.create(
                "file://" + path.getFileSystem().getPath("/").resolve(path).toUri().getRawPath()));
    return path.isAbsolute() ? rooted : rooted.subpath(0, rooted.getNameCount());
  }

  /** Holes stay holes. A file that cannot be copied whole is removed. */
  private void copyBytes(Place source, long size, Path target) throws IOException {
    List<?> bounds =
        source.view("sparse").get("ranges") instanceof List<?> ranges ? ranges : List.of(0L, size);
    FileChannel file =
        FileChannel.open(target, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
    try (file) {
      for (int i = 0; i < bounds.size(); i += 2) {
        source.copy(
            (Long) bounds.get(i),
            (Long) bounds.get(i + 1),
            (bytes, length, position) -> {
              for (ByteBuffer rest = ByteBuffer.wrap(bytes, 0, length); rest.hasRemaining(); ) {
                file.write(rest, position + rest.position());
              }
              out.progress(source.name(), position, size);
            });
      }
      if (file.size() < size) {
        file.write(ByteBuffer.allocate(1), size - 1);
      }
    } catch (IOException | RuntimeException e) {
      Files.delete(target);
      throw e;
    }
  }

  private void copyAttributes(Place source, Path target) throws IOException {
    for (Map.Entry<String, Object> attribute : source.view("user").entrySet()) {
      try {
        Files.setAttribute(target, "user:" + attribute.getKey(), attribute.getValue());
      } catch (IOException | UnsupportedOperationException e) {
        if (!hasLostAttributes) {
          out.warn("not all extended attributes were kept: " + e.getMessage());
        }
        hasLostAttributes = true;
      }
    }
  }
}
