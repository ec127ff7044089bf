package dev.renga.devfs.osgi;

import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.CharHandle;
import dev.renga.devfs.Devfs;
import dev.renga.devfs.DevfsEntry;
import dev.renga.devfs.Device;
import dev.renga.devfs.DeviceHandle;
import dev.renga.devfs.internal.DeviceTable;
import dev.renga.roster.Registration;
import dev.renga.spi.Publisher;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;

/** Offers the table as services. */
@Component(service = {Devfs.class, Publisher.class})
public final class DevfsComponent implements Devfs, Publisher {
  private final DeviceTable table = new DeviceTable();

  @Deactivate
  void deactivate() {
    table.close();
  }

  @Override
  public List<DevfsEntry> list() {
    return table.list();
  }

  @Override
  public Optional<DevfsEntry> find(String path) {
    return table.find(path);
  }

  @Override
  public CharHandle openChar(String path) throws IOException {
    return table.openChar(path);
  }

  @Override
  public BlockHandle openBlock(String path) throws IOException {
    return table.openBlock(path);
  }

  @Override
  public <T extends Device> DeviceHandle<T> open(String path, Class<T> type) throws IOException {
    return table.open(path, type);
  }

  @Override
  public Binding bind(Owner owner, String path, Device device) {
    return table.bind(owner, path, device);
  }

  @Override
  public void assignNumbers(Comparator<String> treeOrder) {
    table.assignNumbers(treeOrder);
  }

  @Override
  public Registration watchDisks(DiskWatcher watcher) {
    return table.watchDisks(watcher);
  }

  @Override
  public void dropRetired(Predicate<String> nodePaths) {
    table.dropRetired(nodePaths);
  }
}
