package dev.renga.repository.internal;

import dev.renga.roster.depot.Stock;
import dev.renga.roster.depot.StoredBundle;
import java.io.IOException;
import java.io.InputStream;
import java.lang.System.Logger.Level;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * One repository: the last good edition of its index, and the looks for a newer one, each on a
 * thread of its own. Thread-safe.
 */
final class Repository {
  private static final System.Logger LOG = System.getLogger(Repository.class.getName());

  /** The longest wait before a server that failed is asked again. */
  private static final int RETRY_SECONDS = 15;

  /** How long the tree waits for a server, when the cache can stand in for it meanwhile. */
  private static final int CACHED_WAIT_SECONDS = 2;

  /** How long it waits for a file, or for a server when there is no cache. */
  private static final int WAIT_SECONDS = 60;

  private final Address address;
  private final Cache cache;

  private @Nullable Edition edition;
  private List<StoredBundle> bundles = List.of();
  private String failure = "";
  private Stock stock = Stock.EMPTY;

  /** The stamp that an index file had at the last look, or null before the first. */
  private @Nullable String stamp;

  /** When a server is next asked, by {@link System#nanoTime}. */
  private long due = System.nanoTime();

  /** Until when {@link #settle} waits for the look under way. */
  private long awaited = due;

  private @Nullable Thread looker;
  private boolean looked;
  private boolean closed;

  Repository(Address address, Cache cache) {
    this.address = address;
    this.cache = cache;
    Edition cached = cache.read(address.index());
    if (cached != null) {
      accept(cached, "");
      stamp = cached.validator();
    }
  }

  Address address() {
    return address;
  }

  /** What is known now. Begins a look if one is due. */
  synchronized Stock stock() {
    if (looker == null && !closed) {
      if (Links.isFile(address.index())) {
        String now = Download.stamp(Path.of(address.index()));
        if (!now.equals(stamp)) {
          stamp = now;
          begin(WAIT_SECONDS);
        }
      } else if (System.nanoTime() - due >= 0) {
        begin(looked ? 0 : edition == null ? WAIT_SECONDS : CACHED_WAIT_SECONDS);
      }
    }
    return stock;
  }

  /** Waits for a file to be read, or for a server's first answer. */
  synchronized void settle() throws InterruptedException {
    while (looker != null && awaited - System.nanoTime() > 0) {
      TimeUnit.NANOSECONDS.timedWait(this, awaited - System.nanoTime());
    }
  }

  /** Opens a jar that the index links to. */
  InputStream open(URI base, String link) throws IOException {
    URI url = Links.resolve(base, link);
    try {
      return Download.of(url);
    } catch (IOException failed) {
      if (failed instanceof Download.Unreachable) {
        // The look fails too, and the roster tries the jar again when a later one succeeds.
        synchronized (this) {
          due = System.nanoTime();
        }
      }
      throw new IOException(Links.show(url) + ": " + failed.getMessage());
    }
  }

  synchronized void close() {
    closed = true;
    if (looker != null) {
      looker.interrupt();
    }
  }

  /** Closes, and deletes the cache. */
  synchronized void discard() {
    close();
    cache.delete();
  }

  private void begin(int awaitedSeconds) {
    awaited = System.nanoTime() + TimeUnit.SECONDS.toNanos(awaitedSeconds);
    looked = true;
    Edition known = edition;
    looker = new Thread(() -> look(known), "renga-repository");
    looker.setDaemon(true);
    looker.start();
  }

  @SuppressWarnings("ReferenceEquality") // The very same edition is in the cache already.
  private void look(@Nullable Edition known) {
    Edition next = known;
    String problem = "it could not be read";
    try {
      next = Edition.latest(address.index(), known, cache.folder());
      problem = "";
      if (next != known) {
        store(next);
      }
    } catch (IOException | IllegalArgumentException failed) {
      problem = String.valueOf(failed.getMessage());
    } finally {
      end(next, problem);
    }
  }

  private synchronized void store(Edition next) {
    try {
      if (!closed) {
        cache.write(address.index(), next);
      }
    } catch (IOException unwritable) {
      LOG.log(Level.WARNING, address.label() + ": cannot cache its index: " + unwritable);
    }
  }

  private synchronized void end(@Nullable Edition next, String problem) {
    int seconds = address.refreshSeconds();
    due =
        System.nanoTime()
            + TimeUnit.SECONDS.toNanos(
                problem.isEmpty() ? seconds : Math.min(seconds, RETRY_SECONDS));
    looker = null;
    notifyAll();
    accept(next, problem);
  }

  private synchronized void accept(@Nullable Edition next, String problem) {
    boolean differs = next != null && (edition == null || !edition.hasContentOf(next));
    edition = next;
    if (next != null && differs) {
      bundles = IndexedBundle.all(this, next);
    }
    if (differs || !problem.equals(failure)) {
      failure = problem;
      List<String> problems = new ArrayList<>();
      if (!problem.isEmpty()) {
        problems.add(
            "%s: cannot read %s: %s%s"
                .formatted(
                    address.label(),
                    Links.show(address.index()),
                    problem,
                    next == null ? "" : "; its last good index stays in use"));
      }
      for (String remark : next == null ? List.<String>of() : next.index().remarks()) {
        problems.add(address.label() + ": " + remark);
      }
      stock =
          new Stock(bundles, problems, next == null ? "" : address.label().concat(next.digest()));
    }
  }
}
