package dev.renga.nbd;

import dev.renga.devfs.Devfs;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.osgi.service.component.ComponentContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;

/** The exports of this instance. They end when this bundle or devfs stops. Thread-safe. */
@Component(service = Exports.class)
public final class Exports {
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  private final ComponentContext context;
  private final Devfs devfs;
  private final List<Export> exports = new ArrayList<>();

  /** For Declarative Services. */
  @Activate
  public Exports(ComponentContext context, @Reference Devfs devfs) {
    this.context = context;
    this.devfs = devfs;
  }

  Export add(String path, Path socket, boolean readOnly) throws IOException {
    devfs.openBlock(path).close(); // Says why, if it is no disk.
    // A delayed component goes with its last user, which would be the command.
    context.getBundleContext().getService(context.getServiceReference());
    synchronized (this) {
      for (Export other : exports) {
        if (other.terms().socket().equals(socket)) {
          throw new IOException(
              socket + " serves " + other.terms().path() + " already; devfs:unexport ends that");
        }
      }
      Export export = new Export(devfs, new Export.Terms(path, socket, readOnly, PATIENCE));
      exports.add(export);
      return export;
    }
  }

  /** Oldest first. */
  synchronized List<Export> list() {
    return List.copyOf(exports);
  }

  void remove(Export export) throws IOException {
    synchronized (this) {
      exports.remove(export);
    }
    export.close();
  }

  @Deactivate
  void removeAll() {
    for (Export export : list()) {
      try {
        remove(export);
      } catch (IOException e) {
        System.getLogger(Exports.class.getName())
            .log(Level.WARNING, "cannot remove " + export.terms().socket() + ": " + e);
      }
    }
  }
}
