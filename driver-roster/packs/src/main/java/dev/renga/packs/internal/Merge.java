package dev.renga.packs.internal;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import dev.renga.attribute.TypedAttributes;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.stream.Stream;

/** Moves a tree into a folder. All is checked before the first step, and a failure undoes all. */
final class Merge {
  private final Path attic;
  private final List<Step> plan = new ArrayList<>();
  private final Deque<Step> undo = new ArrayDeque<>();
  private int replaced;

  @FunctionalInterface
  private interface Step {
    void run() throws IOException;
  }

  private Merge(Path attic) {
    this.attic = attic;
  }

  /**
   * Returns how many files were replaced.
   *
   * @param attic where those are left
   */
  static int run(Path tree, Path folder, Path attic) throws IOException {
    Merge merge = new Merge(attic);
    merge.planParents(folder);
    merge.plan(tree, folder);
    try {
      for (Step step : merge.plan) {
        step.run();
      }
    } catch (IOException failed) {
      for (Step step : merge.undo) {
        try {
          step.run();
        } catch (IOException stuck) {
          failed.addSuppressed(stuck);
        }
      }
      throw failed;
    }
    return merge.replaced;
  }

  private void planParents(Path file) {
    Path parent = file.getParent();
    if (parent != null && !Files.exists(parent)) {
      planParents(parent);
      plan.add(
          () -> {
            Files.createDirectory(parent);
            undo.push(() -> Files.delete(parent));
          });
    }
  }

  private void plan(Path from, Path to) throws IOException {
    if (!Files.exists(to, NOFOLLOW_LINKS)) {
      plan.add(() -> move(from, to));
    } else if (Files.isSymbolicLink(to)) {
      throw new IOException(to + " is a symbolic link, which could lead out of the folder");
    } else if (Files.isDirectory(from) && Files.isDirectory(to)) {
      for (String name : TypedAttributes.of(from).names()) {
        plan.add(() -> copyAttribute(name, from, to));
      }
      try (Stream<Path> children = Files.list(from)) {
        for (Path child : children.sorted().toList()) {
          plan(child, to.resolve(child.getFileName()));
        }
      }
    } else if (Files.isRegularFile(from) && Files.isRegularFile(to)) {
      Path old = attic.resolve(Integer.toString(replaced++));
      plan.add(() -> replace(from, to, old));
    } else {
      String kind = Files.isDirectory(from) ? "folder" : "file";
      throw new IOException(to + " is in the way: the pack has a " + kind + " of that name");
    }
  }

  private void move(Path from, Path to) throws IOException {
    Files.move(from, to, ATOMIC_MOVE);
    undo.push(() -> Files.move(to, from, ATOMIC_MOVE));
  }

  private void replace(Path from, Path to, Path old) throws IOException {
    try {
      // With a second link to the old file, its name is never missing.
      Files.createLink(old, to);
    } catch (FileSystemException noLinks) {
      move(to, old);
      move(from, to);
      return;
    }
    Files.move(from, to, ATOMIC_MOVE);
    undo.push(() -> Files.move(old, to, ATOMIC_MOVE));
  }

  private void copyAttribute(String name, Path from, Path to) throws IOException {
    TypedAttributes target = TypedAttributes.of(to);
    Step back = () -> target.remove(name);
    if (target.names().contains(name)) {
      byte[] old = target.stored(name);
      back = () -> target.store(name, old);
    }
    target.store(name, TypedAttributes.of(from).stored(name));
    undo.push(back);
  }
}
