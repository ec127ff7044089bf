package dev.renga.drivers.disk;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.EditException;
import dev.renga.disk.Operation;
import dev.renga.disk.system.Content;
import dev.renga.disk.system.ContentSystem;
import dev.renga.disk.system.Medium;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Content that supports every edit: "TOY!", a size, a label and a dirty flag. It mounts as a zip.
 */
final class ToyFileSystem implements ContentSystem {
  static final String MAGIC = "0:544f5921";
  static final int DIRTY = 32;

  private static final int LABEL = 16;

  /** Where the stand-in for a mounted file system is kept. */
  Path zip;

  @Override
  public String name() {
    return "toy";
  }

  @Override
  public Set<Operation> operations() {
    return Set.of(Operation.INITIALIZE, Operation.SET_CONTENT_NAME, Operation.REPAIR);
  }

  @Override
  public Optional<Content> identify(Medium medium) throws IOException {
    ByteBuffer block = medium.read(0, 512);
    String label = new String(block.array(), LABEL, LABEL, StandardCharsets.UTF_8).trim();
    List<String> problems = block.get(DIRTY) == 0 ? List.of() : List.of("it is dirty");
    return Optional.of(new Content(label, block.getLong(8), problems))
        .filter(any -> block.getInt(0) == 0x544f5921);
  }

  @Override
  public void initialize(Medium medium, String name) throws IOException {
    medium.write(0, ByteBuffer.allocate(512).putInt(0, 0x544f5921).putLong(8, medium.size()));
    setName(medium, name);
  }

  @Override
  public void setName(Medium medium, String name) throws IOException {
    if (name.length() > LABEL) {
      throw new EditException("the label is too long");
    }
    medium.write(LABEL, ByteBuffer.allocate(LABEL).put(0, name.getBytes(StandardCharsets.UTF_8)));
  }

  @Override
  public void repair(Medium medium) throws IOException {
    medium.write(DIRTY, ByteBuffer.allocate(1));
  }

  @Override
  public FileSystem mount(BlockHandle device) throws IOException {
    return FileSystems.newFileSystem(zip, Map.of("create", "true"));
  }
}
