package dev.renga.cache.user;

import dev.renga.cache.BlockCache;
import java.io.IOException;

/** Code outside the cache that forgets to release a block. */
public final class Leaker {
  private Leaker() {}

  public static void leak(BlockCache cache, long number) throws IOException {
    cache.get(number);
  }
}
