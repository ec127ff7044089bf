package dev.renga.disk.system;

import java.util.List;

/**
 * What a {@link ContentSystem} found.
 *
 * @param name the volume label, or empty
 * @param size the bytes that it takes up, below which its partition is not shrunk
 * @param problems what is wrong with it, each in one line
 */
public record Content(String name, long size, List<String> problems) {
  /** Copies the list. */
  public Content {
    problems = List.copyOf(problems);
  }
}
