package dev.renga.xfs;

import static java.util.Objects.requireNonNull;

import dev.renga.cache.BlockCaches;
import dev.renga.devfs.BlockHandle;
import dev.renga.disk.Operation;
import dev.renga.disk.system.Content;
import dev.renga.disk.system.ContentSystem;
import dev.renga.disk.system.DiskSystemMatch;
import dev.renga.disk.system.Medium;
import dev.renga.driver.Driver;
import dev.renga.xfs.format.DamageException;
import dev.renga.xfs.format.Label;
import dev.renga.xfs.format.Log;
import dev.renga.xfs.format.Superblock;
import dev.renga.xfs.format.Volume;
import dev.renga.xfs.nio.XfsFileSystem;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;

/** XFS: read-only, but for its label. */
@Component(service = Driver.class)
@DiskSystemMatch(driver = "xfs", magic = "0:58465342")
public final class Xfs implements ContentSystem {
  private final BlockCaches caches;

  /** For Declarative Services. */
  @Activate
  public Xfs(@Reference BlockCaches caches) {
    this.caches = caches;
  }

  @Override
  public String name() {
    return "xfs";
  }

  @Override
  public Set<Operation> operations() {
    return Set.of(Operation.SET_CONTENT_NAME);
  }

  @Override
  public Optional<Content> identify(Medium medium) throws IOException {
    if (!Superblock.isAtStartOf(medium::read)) {
      return Optional.empty();
    }
    try {
      Superblock superblock = Superblock.read(medium::read);
      List<String> problems = new ArrayList<>(superblock.obstacles(medium.size()));
      if (problems.isEmpty()) {
        Log.problem(superblock, medium::read).ifPresent(problems::add);
      }
      return Optional.of(new Content(superblock.label(), superblock.size(), problems));
    } catch (DamageException e) {
      // With its size unknown, none of the medium may be cut off.
      return Optional.of(new Content("", medium.size(), List.of(requireNonNull(e.getMessage()))));
    }
  }

  @Override
  public FileSystem mount(BlockHandle device) throws IOException {
    return new XfsFileSystem(Volume.open(device, caches));
  }

  @Override
  public void setName(Medium medium, String name) throws IOException {
    Label.set(medium, name);
  }
}
