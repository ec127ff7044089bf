package dev.renga.console.internal;

import dev.renga.console.CommandException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.UUID;

/** Replaces a file only once its new content is whole: it may be the very image behind a disk. */
final class WholeFile {
  /** Fills a file, and says how that went. */
  interface Writer<T> {
    T writeTo(Path file) throws IOException, InterruptedException;
  }

  private WholeFile() {}

  static <T> T write(Path file, Writer<T> writer) throws IOException, InterruptedException {
    if (Files.exists(file) && !Files.isRegularFile(file)) {
      return writer.writeTo(file);
    }
    Path target = Files.exists(file) ? file.toRealPath() : file;
    if (!Files.isDirectory(target.resolveSibling("."))) {
      throw new CommandException("cannot write " + file + ": there is no such folder");
    }
    Path partial = target.resolveSibling(".renga-" + UUID.randomUUID() + ".part");
    try {
      T result = writer.writeTo(partial);
      Files.move(partial, target, StandardCopyOption.ATOMIC_MOVE);
      return result;
    } catch (AccessDeniedException e) {
      throw new CommandException("cannot write " + file + ": permission denied", e);
    } finally {
      Files.deleteIfExists(partial);
    }
  }
}
