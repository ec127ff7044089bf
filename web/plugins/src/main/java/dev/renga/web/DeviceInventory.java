package dev.renga.web;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import org.apache.felix.inventory.Format;
import org.apache.felix.inventory.InventoryPrinter;
import org.apache.felix.service.command.CommandProcessor;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;

/** Puts the tree, the roster and the latest events into Felix's status reports. */
@Component(
    property = {
      InventoryPrinter.NAME + "=renga",
      InventoryPrinter.TITLE + "=Renga devices",
      InventoryPrinter.FORMAT + "=TEXT",
      InventoryPrinter.FORMAT + "=JSON"
    })
public final class DeviceInventory implements InventoryPrinter {
  private final Commands commands;

  /** Prints through the console's commands. */
  @Activate
  public DeviceInventory(BundleContext context, @Reference CommandProcessor processor) {
    commands = new Commands(context, processor);
  }

  @Override
  public void print(PrintWriter out, Format format, boolean isZip) {
    try {
      if (Format.JSON.equals(format)) {
        out.println(commands.snapshot());
        return;
      }
      for (String name : new String[] {"dev:tree", "driver:list", "devfs:ls", "dev:events"}) {
        out.println("*** " + name);
        commands.run(name).lines().forEach(out::println);
        out.println();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
  }
}
