package dev.renga.cache.internal;

import dev.renga.cache.BlockCache;
import dev.renga.cache.BlockCaches;
import dev.renga.devfs.BlockHandle;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Modified;
import org.osgi.service.metatype.annotations.AttributeDefinition;
import org.osgi.service.metatype.annotations.Designate;
import org.osgi.service.metatype.annotations.ObjectClassDefinition;

/** The pool as a service, which exists only while something uses it. */
@Component(
    service = {BlockCaches.class, CacheComponent.class},
    configurationPid = BlockCaches.PID)
@Designate(ocd = CacheComponent.Configuration.class)
public final class CacheComponent implements BlockCaches {
  private static final Settings DEFAULT = settings(64, 1000, false);

  final Pool pool = new Pool(DEFAULT);

  @ObjectClassDefinition(name = "Renga block cache", description = "What all block caches share.")
  @interface Configuration {
    @AttributeDefinition(required = false, min = "4", description = "The memory for blocks.")
    int budgetMiB() default 64;

    @AttributeDefinition(
        required = false,
        min = "1",
        description = "The longest that a dirty block waits to be written.")
    int writeDelayMillis() default 1000;

    @AttributeDefinition(
        required = false,
        description =
            "Note the code that takes each block, to find one that is never released. Slow.")
    boolean traceHolders() default false;
  }

  private static Settings settings(int budgetMiB, int writeDelayMillis, boolean traceHolders) {
    if (budgetMiB < 4 || writeDelayMillis < 1) {
      throw new IllegalArgumentException(
          "budgetMiB is at least 4, and writeDelayMillis at least 1");
    }
    return new Settings((long) budgetMiB << 20, Duration.ofMillis(writeDelayMillis), traceHolders);
  }

  @Activate
  @Modified
  void configure(Configuration given) {
    try {
      pool.configure(settings(given.budgetMiB(), given.writeDelayMillis(), given.traceHolders()));
    } catch (RuntimeException e) {
      Pool.LOG.log(Level.WARNING, PID + ": " + e.getMessage() + "; the last good settings stay");
    }
  }

  @Deactivate
  void close() {
    pool.close();
  }

  @Override
  public BlockCache open(BlockHandle device, int blockSize, String name) throws IOException {
    return pool.open(device, blockSize, name);
  }
}
