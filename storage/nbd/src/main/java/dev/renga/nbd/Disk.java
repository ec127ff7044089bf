package dev.renga.nbd;

import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.Devfs;
import java.io.IOException;

/** A disk as one client was told of it. NBD has no way to tell of a change. */
record Disk(BlockHandle handle, long size, int blockSize, boolean readOnly) {
  static Disk open(Devfs devfs, String path, boolean readOnly) throws IOException {
    BlockHandle handle = devfs.openBlock(path);
    try {
      return new Disk(handle, handle.size(), handle.blockSize(), readOnly || handle.isReadOnly());
    } catch (IOException e) {
      handle.close();
      throw e;
    }
  }
}
