package dev.renga.roster.internal.files;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributeView;

/** The next content of a file, which takes its place whole on {@link #commit}, or not at all. */
public final class AtomicFile implements AutoCloseable {
  private final Path target;
  private final Path draft;

  /** Prepares to replace a file, or to create it. */
  public AtomicFile(Path target) {
    this.target = target;
    // Two threads may each have a draft of the same file.
    long writer = Thread.currentThread().getId();
    this.draft = target.resolveSibling("." + target.getFileName() + "." + writer + ".tmp");
  }

  /** Replaces a file that a person keeps: durably, through a link, and with its permissions. */
  public static void rewrite(Path file, byte[] content) throws IOException {
    Path real = file.toRealPath();
    try (AtomicFile next = new AtomicFile(real)) {
      Files.write(next.draft, content);
      try (FileChannel channel = FileChannel.open(next.draft, WRITE)) {
        channel.force(true);
      }
      if (Files.getFileAttributeView(real, PosixFileAttributeView.class) != null) {
        Files.setPosixFilePermissions(next.draft, Files.getPosixFilePermissions(real));
      }
      next.commit();
    }
  }

  /** Opens the draft. Close the stream before committing. */
  public OutputStream open() throws IOException {
    return new BufferedOutputStream(Files.newOutputStream(draft));
  }

  /** Puts the draft in the file's place. */
  public void commit() throws IOException {
    Files.move(draft, target, ATOMIC_MOVE);
  }

  /** Deletes the draft if it was not committed. */
  @Override
  public void close() throws IOException {
    Files.deleteIfExists(draft);
  }
}
