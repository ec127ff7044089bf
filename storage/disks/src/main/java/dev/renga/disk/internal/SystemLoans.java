package dev.renga.disk.internal;

import dev.renga.disk.EditException;
import dev.renga.disk.system.ContentNode;
import dev.renga.disk.system.DiskSystem;
import dev.renga.disk.system.DiskSystemMatch;
import dev.renga.driver.DeclinedException;
import dev.renga.node.NodeHandle;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Disk systems that are wanted for initialising. No content calls for them yet, so each gets a node
 * that does, and the roster starts its bundle for as long as that is there.
 */
final class SystemLoans implements AutoCloseable {
  private final Services services;
  private final List<NodeHandle> nodes = new CopyOnWriteArrayList<>();

  SystemLoans(Services services) {
    this.services = services;
  }

  DiskSystem borrow(String given, boolean forWholeDisk) throws IOException {
    services.checkAwake();
    String name = given.strip().toLowerCase(Locale.ROOT);
    AtomicReference<@Nullable DiskSystem> lent = new AtomicReference<>();
    ContentNode bus =
        (context, system) -> {
          if (!system.name().equals(name)) {
            throw new DeclinedException("the node is for " + name);
          }
          lent.set(system);
        };
    NodeHandle node =
        services
            .manager()
            .register(
                Volume.contentNode(
                    "initialising-" + services.newId(),
                    List.of(DiskSystemMatch.NEW + name),
                    forWholeDisk,
                    bus));
    nodes.add(node);
    services.settle();
    DiskSystem system = lent.get();
    if (system == null) {
      node.remove();
      throw new EditException(
          "no enabled disk system named '"
              + given
              + "' can initialise a "
              + (forWholeDisk ? "disk; gpt and mbr are the usual ones" : "partition"));
    }
    return system;
  }

  @Override
  public void close() {
    nodes.forEach(NodeHandle::remove);
  }
}
