package dev.renga.cache.internal;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** What the commands show of a cache, as rows under the names that JSON gives their columns. */
enum Listing {
  CACHES("cache blockSize blocks dirty held bytes hits misses writes name failure"),
  BLOCKS("cache block state transaction holders"),
  TRANSACTIONS("cache transaction parent state blocks");

  private final String columns;

  Listing(String columns) {
    this.columns = columns;
  }

  List<String> columns() {
    return List.of(columns.split(" ", -1));
  }

  List<List<Object>> rows(Cache cache) {
    synchronized (cache.store) {
      return switch (this) {
        case CACHES -> List.of(summary(cache));
        case BLOCKS -> blocks(cache);
        case TRANSACTIONS -> transactions(cache);
      };
    }
  }

  private static List<Object> summary(Cache cache) {
    return List.of(
        cache.id,
        cache.blockSize(),
        cache.store.all().size(),
        cache.store.dirty.size(),
        cache.holds.all().size(),
        cache.store.bytes(),
        cache.hits,
        cache.misses,
        cache.writer.requests(),
        cache.name,
        cache.writer.failure());
  }

  private static List<List<Object>> blocks(Cache cache) {
    Map<Entry, List<String>> holders =
        cache.holds.all().stream()
            .collect(
                Collectors.groupingBy(
                    hold -> hold.entry,
                    Collectors.mapping(Hold::describeHolder, Collectors.toList())));
    return cache.store.all().stream()
        .sorted(Comparator.comparingLong(entry -> entry.number))
        .map(
            entry ->
                List.<Object>of(
                    cache.id,
                    entry.number,
                    state(entry),
                    Optional.ofNullable(entry.owner).map(Txn::id),
                    holders.getOrDefault(entry, List.of())))
        .toList();
  }

  private static String state(Entry entry) {
    if (entry.isLoading()) {
      return "loading";
    }
    return entry.isChanging() ? "changing" : entry.isDirty() ? "dirty" : "clean";
  }

  private static List<List<Object>> transactions(Cache cache) {
    return cache.transactions.stream()
        .flatMap(outermost -> outermost.describe().stream())
        .map(
            one ->
                List.<Object>of(
                    cache.id,
                    one.id(),
                    Optional.of(one.parent()).filter(parent -> parent != 0),
                    one.state(),
                    one.blocks()))
        .toList();
  }
}
