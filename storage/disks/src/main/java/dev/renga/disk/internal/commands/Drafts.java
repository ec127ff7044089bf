package dev.renga.disk.internal.commands;

import dev.renga.disk.Disks;
import dev.renga.disk.Shadow;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;

/** The shadows that {@code disk:prepare} has opened, which outlast the command. */
@Component(service = Drafts.class, immediate = true)
public final class Drafts {
  /** By the disk's id. */
  final Map<Long, Shadow> byDisk = new ConcurrentHashMap<>();

  /** For Declarative Services. The shadows go when the service that made them does. */
  @Activate
  public Drafts(@Reference Disks disks) {}

  @Deactivate
  void cancelAll() {
    byDisk.values().forEach(Shadow::cancel);
  }
}
