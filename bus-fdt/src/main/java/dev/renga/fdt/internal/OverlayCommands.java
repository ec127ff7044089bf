package dev.renga.fdt.internal;

import dev.renga.console.Arguments;
import dev.renga.console.CommandException;
import dev.renga.console.Commands;
import dev.renga.console.Json;
import dev.renga.console.Names;
import dev.renga.console.Table;
import dev.renga.manager.DeviceManager;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.apache.felix.service.command.Descriptor;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.PrototypeServiceFactory;
import org.osgi.framework.ServiceReference;
import org.osgi.framework.ServiceRegistration;

/** {@code dev:overlay}. */
public final class OverlayCommands extends Commands {
  private static final Duration SETTLE_TIME = Duration.ofSeconds(60);

  private final Bus bus;
  private final BundleContext framework;

  OverlayCommands(Bus bus, BundleContext framework) {
    this.bus = bus;
    this.framework = framework;
  }

  /** Makes the command when the console asks for it. */
  record Factory(Bus bus, BundleContext framework) implements PrototypeServiceFactory<Object> {
    @Override
    public Object getService(Bundle user, ServiceRegistration<Object> registration) {
      return new OverlayCommands(bus, framework);
    }

    @Override
    public void ungetService(Bundle user, ServiceRegistration<Object> registration, Object used) {}
  }

  /** Applies, removes or lists. */
  @Descriptor("apply a device tree overlay, remove one, or list those that are applied")
  public void overlay(
      @Descriptor(
              """
              [FILE | --remove OVERLAY] [--json]
                    FILE              a .dtbo to apply; it is named after the file
                    --remove OVERLAY  take one off again, by its name or its file
                    --json            list as JSON""")
          Arguments arguments)
      throws InterruptedException {
    String action = arguments.oneOf("FILE", "--remove");
    if (arguments.has("FILE")) {
      apply(arguments);
      settle();
    } else if (arguments.has(action)) {
      remove(arguments);
      settle();
    }
    if (arguments.wantsJson()) {
      arguments.out().json(bus.overlays().stream().map(OverlayCommands::json));
    } else if (!arguments.has(action)) {
      Table table = new Table().row("OVERLAY", "TARGETS");
      bus.overlays().forEach(each -> table.row(each.name(), String.join(", ", each.targets())));
      table.print(arguments.out());
    }
  }

  private void apply(Arguments arguments) {
    Path file = arguments.file("FILE");
    String name = nameOf(file.toString());
    String cannot = "cannot apply " + arguments.text("FILE") + ": ";
    // Opening a pipe could block for ever.
    if (!Files.isRegularFile(file)) {
      throw new CommandException(cannot + (Files.exists(file) ? "not a file" : "no such file"));
    }
    try (InputStream in = Files.newInputStream(file)) {
      byte[] blob = in.readNBytes(Overlay.MAX_BYTES + 1);
      if (blob.length > Overlay.MAX_BYTES) {
        throw new IOException("it has over " + (Overlay.MAX_BYTES >> 20) + " MiB");
      }
      bus.apply(name, blob);
    } catch (IOException e) {
      throw new CommandException(cannot + CommandException.describe(e), e);
    }
    arguments.out().note("applied; dev:overlay --remove " + name + " takes it off");
  }

  private void remove(Arguments arguments) {
    String typed = arguments.text("--remove");
    Names names = names();
    String name = names.all().contains(typed) ? typed : nameOf(typed);
    if (!names.all().contains(name)) {
      throw names.unknown(name);
    }
    try {
      bus.remove(name);
    } catch (IOException e) {
      throw new CommandException("cannot remove " + name + ": " + CommandException.describe(e), e);
    }
    arguments.out().note("removed " + name);
  }

  private void settle() throws InterruptedException {
    ServiceReference<DeviceManager> service = framework.getServiceReference(DeviceManager.class);
    DeviceManager manager = service == null ? null : framework.getService(service);
    if (manager != null) {
      try {
        if (!manager.settle(SETTLE_TIME)) {
          throw new CommandException(
              "the change is made, but the tree did not settle within "
                  + Arguments.format(SETTLE_TIME));
        }
      } finally {
        framework.ungetService(service);
      }
    }
  }

  @Override
  public List<String> complete(String value, String word) {
    return value.equals("OVERLAY") ? names().completions(word) : List.of();
  }

  private Names names() {
    return new Names("overlay", "dev:overlay", bus.overlays().stream().map(Overlay::name).toList());
  }

  private static String nameOf(String file) {
    return file.substring(file.lastIndexOf('/') + 1).replaceFirst("(?i)(?<=.)\\.dtbo?$", "");
  }

  private static Json json(Overlay overlay) {
    return new Json().with("name", overlay.name()).with("targets", overlay.targets());
  }
}
