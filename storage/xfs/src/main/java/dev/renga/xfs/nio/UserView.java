package dev.renga.xfs.nio;

import dev.renga.xfs.format.ExtendedAttributes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.nio.file.ReadOnlyFileSystemException;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.util.List;

/** The extended attributes of the user's namespace, without their prefix. */
record UserView(Path path, boolean follow) implements UserDefinedFileAttributeView {
  private static final String PREFIX = ExtendedAttributes.USER;

  @Override
  public String name() {
    return "user";
  }

  @Override
  public List<String> list() throws IOException {
    return ExtendedAttributes.of(Walk.inodeOf(path, follow)).keySet().stream()
        .filter(name -> name.startsWith(PREFIX))
        .map(name -> name.substring(PREFIX.length()))
        .toList();
  }

  private byte[] value(String name) throws IOException {
    return ExtendedAttributes.find(Walk.inodeOf(path, follow), PREFIX + name)
        .orElseThrow(
            () -> new FileSystemException(path.toString(), null, "it has no attribute " + name));
  }

  @Override
  public int size(String name) throws IOException {
    return value(name).length;
  }

  @Override
  public int read(String name, ByteBuffer into) throws IOException {
    byte[] value = value(name);
    if (value.length > into.remaining()) {
      throw new FileSystemException(
          path.toString(), null, "the buffer is too small for attribute " + name);
    }
    into.put(value);
    return value.length;
  }

  @Override
  public int write(String name, ByteBuffer from) {
    throw new ReadOnlyFileSystemException();
  }

  @Override
  public void delete(String name) {
    throw new ReadOnlyFileSystemException();
  }
}
