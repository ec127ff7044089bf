package dev.renga.roster.internal.addon;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.util.Map;
import java.util.UUID;

/** A copy of a user's file, to be changed, which then takes the file's place in one step. */
final class Replacement implements AutoCloseable {
  private final Path file;
  private final Path draft;
  private final Map<String, Object> stamp;

  /** Notes the state of the file, or of the one that it links to. It creates nothing yet. */
  Replacement(Path given) throws IOException {
    file = given.toRealPath();
    draft = file.resolveSibling(".renga-" + UUID.randomUUID() + ".tmp");
    stamp = stampOf(file);
  }

  /** Makes the copy, with the file's owner, permissions and attributes. */
  Path begin() throws IOException {
    if (file.getFileSystem().isReadOnly() || !Files.isWritable(file)) {
      throw new IOException("it is read-only");
    }
    try {
      return Files.copy(file, draft, StandardCopyOption.COPY_ATTRIBUTES);
    } catch (AccessDeniedException denied) {
      throw new IOException("its folder is read-only, and it is replaced by a copy", denied);
    }
  }

  void commit() throws IOException {
    if (Files.getFileAttributeView(file, PosixFileAttributeView.class) != null) {
      Files.setPosixFilePermissions(draft, Files.getPosixFilePermissions(file));
    }
    try (FileChannel channel = FileChannel.open(draft, StandardOpenOption.WRITE)) {
      channel.force(true);
    }
    if (!stampOf(file).equals(stamp)) {
      throw new IOException("another program has just changed it; try again");
    }
    Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE, StandardCopyOption.REPLACE_EXISTING);
  }

  private static Map<String, Object> stampOf(Path file) throws IOException {
    boolean unix = file.getFileSystem().supportedFileAttributeViews().contains("unix");
    return Files.readAttributes(
        file, (unix ? "unix:ctime," : "") + "fileKey,size,lastModifiedTime");
  }

  @Override
  public void close() throws IOException {
    if (Files.exists(draft)) {
      Files.delete(draft);
    }
  }
}
