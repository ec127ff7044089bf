package dev.renga.roster.internal.content;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.renga.roster.internal.files.AtomicFile;
import dev.renga.roster.internal.shared.Housekeeper;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.Enumeration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.function.BooleanSupplier;
import java.util.jar.JarFile;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleException;
import org.osgi.framework.wiring.FrameworkWiring;

/** Copies the content of an installed bundle out of the framework, and other content in. */
public final class BundleContent {
  private BundleContent() {}

  /** Writes the bundle as a jar, from its entries: its location may be gone or overwritten. */
  public static void save(Bundle bundle, AtomicFile draft) throws IOException {
    try (ZipOutputStream jar = new ZipOutputStream(draft.open())) {
      jar.setLevel(Deflater.NO_COMPRESSION);
      for (String path : paths(bundle)) {
        jar.putNextEntry(new ZipEntry(path));
        if (!path.endsWith("/")) {
          URL entry = bundle.getEntry(path);
          if (entry == null) {
            throw new IOException("the bundle no longer holds " + path);
          }
          try (InputStream in = entry.openStream()) {
            in.transferTo(jar);
          }
        }
      }
    } catch (IllegalStateException uninstalled) {
      throw new IOException("the bundle has been uninstalled");
    }
  }

  /**
   * Updates a bundle from a jar.
   *
   * @param wanted asked once the framework holds the bundle's lock, so no other update can come
   *     between its answer and this one
   */
  public static void update(Bundle bundle, Path jar, BooleanSupplier wanted) throws IOException {
    String before = Edition.stampOf(bundle);
    Housekeeper.aside(
        Housekeeper.FRAMEWORK_SECONDS,
        () -> {
          try (InputStream in = new Guarded(Files.newInputStream(jar), wanted)) {
            bundle.update(in);
          } catch (BundleException failed) {
            // If the content is in and only the restart failed, that is for the next load to find.
            if (before.equals(Edition.stampOf(bundle))) {
              throw failed;
            }
          }
        });
  }

  /** Moves the bundles that still use the old content of these on to the new, and waits. */
  public static void refresh(FrameworkWiring wiring, Collection<Bundle> changed)
      throws IOException {
    List<Bundle> pending =
        wiring.getRemovalPendingBundles().stream().filter(changed::contains).toList();
    if (pending.isEmpty()) {
      return;
    }
    CountDownLatch done = new CountDownLatch(1);
    wiring.refreshBundles(pending, event -> done.countDown());
    try {
      if (!done.await(Housekeeper.FRAMEWORK_SECONDS, SECONDS)) {
        throw new IOException("the refresh of " + pending + " has not finished");
      }
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while refreshing " + pending);
    }
  }

  private static Set<String> paths(Bundle bundle) {
    Set<String> paths = new LinkedHashSet<>(List.of(JarFile.MANIFEST_NAME));
    Deque<String> folders = new ArrayDeque<>(List.of("/"));
    while (!folders.isEmpty()) {
      Enumeration<String> children = bundle.getEntryPaths(folders.remove());
      for (String path : children == null ? List.<String>of() : Collections.list(children)) {
        if (paths.add(path) && path.endsWith("/")) {
          folders.add(path);
        }
      }
    }
    return paths;
  }

  private static final class Guarded extends FilterInputStream {
    private final BooleanSupplier wanted;

    Guarded(InputStream in, BooleanSupplier wanted) {
      super(in);
      this.wanted = wanted;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
      if (!wanted.getAsBoolean()) {
        throw new IOException("another update came first");
      }
      return super.read(into, offset, length);
    }
  }
}
