package dev.renga.disk.internal.journal;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.UUID;

/** Keeps journals as files in a folder, which is made when first needed. */
public record JournalFolder(Path folder) implements JournalStore {
  private record Opened(FileChannel channel) implements JournalStore.File {
    @Override
    public boolean read(long offset, ByteBuffer into) throws IOException {
      for (long start = offset - into.position(); into.hasRemaining(); ) {
        if (channel.read(into, start + into.position()) < 0) {
          return false;
        }
      }
      return true;
    }

    @Override
    public void write(long offset, ByteBuffer from) throws IOException {
      for (long at = offset; from.hasRemaining(); ) {
        at += channel.write(from, at);
      }
    }

    @Override
    public void flush() throws IOException {
      channel.force(false);
    }

    @Override
    public void close() throws IOException {
      channel.close();
    }
  }

  @Override
  public JournalStore.File create(UUID id) throws IOException {
    try {
      Files.createDirectories(folder);
      // It may come to hold a disk's data.
      Files.createFile(
          file(id),
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
      sync(folder);
      sync(folder.resolve(".."));
    } catch (IOException e) {
      throw new IOException("cannot keep a journal in " + folder + ": " + e, e);
    }
    return open(id);
  }

  private static void sync(Path directory) throws IOException {
    try (FileChannel channel = FileChannel.open(directory)) {
      channel.force(true);
    }
  }

  @Override
  public JournalStore.File open(UUID id) throws IOException {
    if (!Files.exists(file(id))) {
      throw new IOException(
          "its journal " + file(id) + " is missing; it is in the home that began the edit");
    }
    return new Opened(
        FileChannel.open(file(id), StandardOpenOption.READ, StandardOpenOption.WRITE));
  }

  @Override
  public void delete(UUID id) throws IOException {
    Files.deleteIfExists(file(id));
  }

  private Path file(UUID id) {
    return folder.resolve(id + ".journal");
  }
}
