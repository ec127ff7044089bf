package dev.renga.packs.internal;

import dev.renga.roster.depot.Unpacker;
import java.io.IOException;
import java.nio.file.Path;
import org.osgi.service.component.annotations.Component;

/** Opens the packs in {@code drivers/}. Being delayed, it loads no class until there is one. */
@Component
public final class FolderUnpacker implements Unpacker {
  @Override
  public void unpack(Path pack, Path folder) throws IOException {
    Extraction.unpack(pack, folder, true, Progress.NONE);
  }
}
