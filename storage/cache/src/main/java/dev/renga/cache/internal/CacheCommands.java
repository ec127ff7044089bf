package dev.renga.cache.internal;

import dev.renga.console.Arguments;
import dev.renga.console.CommandException;
import dev.renga.console.CommandNames;
import dev.renga.console.Commands;
import dev.renga.console.Json;
import dev.renga.console.Table;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import org.apache.felix.service.command.Descriptor;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.component.annotations.ServiceScope;

/** The {@code cache:} commands. */
@Component(service = Commands.class, scope = ServiceScope.PROTOTYPE)
@CommandNames({"cache:list", "cache:blocks", "cache:transactions", "cache:sync", "cache:trim"})
public final class CacheCommands extends Commands {
  private static final String LISTING =
      """
      [CACHE] [--json]
          CACHE   a cache's id; all of them by default
          --json  print JSON""";
  private static final String ACTION =
      """
      [CACHE]
          CACHE  a cache's id; all of them by default""";

  private final Pool pool;

  /** For Declarative Services. */
  @Activate
  public CacheCommands(@Reference CacheComponent component) {
    pool = component.pool;
  }

  /** {@code cache:list}. */
  @Descriptor("list the block caches, with their memory and their last failed write")
  public void list(@Descriptor(LISTING) Arguments arguments) {
    print(arguments, Listing.CACHES);
    arguments.out().note(pool.used.get() + " of " + pool.settings().budget() + " bytes in use");
  }

  /** {@code cache:blocks}. */
  @Descriptor("list the cached blocks, and who holds them")
  public void blocks(@Descriptor(LISTING) Arguments arguments) {
    print(arguments, Listing.BLOCKS);
  }

  /** {@code cache:transactions}. */
  @Descriptor("list the transactions that are open, or committed and not yet written")
  public void transactions(@Descriptor(LISTING) Arguments arguments) {
    print(arguments, Listing.TRANSACTIONS);
  }

  /** {@code cache:sync}. */
  @Descriptor("write the dirty blocks now")
  public void sync(@Descriptor(ACTION) Arguments arguments) throws IOException {
    for (Cache cache : chosen(arguments)) {
      cache.sync();
    }
  }

  /** {@code cache:trim}. */
  @Descriptor("give back the memory of the clean blocks that nobody holds")
  public void trim(@Descriptor(ACTION) Arguments arguments) {
    chosen(arguments).forEach(cache -> cache.store.trim());
  }

  private List<Cache> chosen(Arguments arguments) {
    Optional<String> id = arguments.find("CACHE");
    List<Cache> caches =
        pool.caches().stream()
            .filter(cache -> id.isEmpty() || id.get().equals(Long.toString(cache.id)))
            .toList();
    if (id.isPresent() && caches.isEmpty()) {
      throw new CommandException("there is no cache " + id.get() + "; see cache:list");
    }
    return caches;
  }

  private void print(Arguments arguments, Listing listing) {
    List<List<Object>> rows =
        chosen(arguments).stream().flatMap(cache -> listing.rows(cache).stream()).toList();
    List<String> columns = listing.columns();
    if (arguments.wantsJson()) {
      arguments.out().json(rows.stream().map(row -> json(columns, row)));
      return;
    }
    Table table = new Table();
    table.row(columns.stream().map(CacheCommands::heading).toArray(String[]::new));
    rows.forEach(row -> table.row(row.stream().map(CacheCommands::cell).toArray(String[]::new)));
    table.print(arguments.out());
  }

  private static Json json(List<String> columns, List<Object> row) {
    Json json = new Json();
    for (int i = 0; i < row.size(); i++) {
      json.with(columns.get(i), row.get(i));
    }
    return json;
  }

  private static String heading(String column) {
    return column.replaceAll("[A-Z]", "-$0").toUpperCase(Locale.ROOT);
  }

  private static String cell(Object value) {
    if (value instanceof List<?> items) {
      return items.stream().map(String::valueOf).collect(Collectors.joining(", "));
    }
    return value instanceof Optional<?> maybe ? maybe.map(String::valueOf).orElse("") : "" + value;
  }
}
