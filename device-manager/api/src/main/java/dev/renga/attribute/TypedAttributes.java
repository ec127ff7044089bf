package dev.renga.attribute;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The extended attributes of one file or folder, on any file system with a {@link
 * UserDefinedFileAttributeView}. A name leaves out Linux's {@code user.} prefix. Where there are no
 * attributes, reading finds none and writing fails with that reason. Thread-safe: each call goes to
 * the file.
 */
public final class TypedAttributes {
  private final Path file;
  private final @Nullable UserDefinedFileAttributeView view;

  private TypedAttributes(Path file, LinkOption... options) {
    this.file = file;
    this.view = Files.getFileAttributeView(file, UserDefinedFileAttributeView.class, options);
  }

  /** The attributes of a file. */
  public static TypedAttributes of(Path file, LinkOption... options) {
    return new TypedAttributes(file, options);
  }

  /** The names, sorted. */
  public List<String> names() throws IOException {
    try {
      return view == null ? List.of() : view.list().stream().sorted().toList();
    } catch (FileSystemException failed) {
      if (isUnsupported(failed)) {
        return List.of();
      }
      throw failed;
    }
  }

  /** One value. */
  public Optional<TypedValue> get(String name) throws IOException {
    return names().contains(name) ? Optional.of(TypedValue.decode(stored(name))) : Optional.empty();
  }

  /** Every value, by name. */
  public SortedMap<String, TypedValue> all() throws IOException {
    SortedMap<String, TypedValue> all = new TreeMap<>();
    for (String name : names()) {
      all.put(name, TypedValue.decode(stored(name)));
    }
    return all;
  }

  /** Sets one value, in one step. */
  public void set(String name, TypedValue value) throws IOException {
    store(name, value.encode());
  }

  /** Removes a value, if it is there. */
  public void remove(String name) throws IOException {
    if (names().contains(name)) {
      view().delete(name);
    }
  }

  /** The bytes of a value as the file system holds them. It fails if there is no such value. */
  public byte[] stored(String name) throws IOException {
    ByteBuffer buffer = ByteBuffer.allocate(view().size(name));
    int size = buffer.capacity() == 0 ? 0 : view().read(name, buffer);
    return Arrays.copyOf(buffer.array(), size);
  }

  /** Sets the bytes of a value, as {@link #stored} gives them. */
  public void store(String name, byte[] stored) throws IOException {
    try {
      view().write(name, ByteBuffer.wrap(stored));
    } catch (FileSystemException failed) {
      throw isUnsupported(failed) ? unsupported() : failed;
    }
  }

  private UserDefinedFileAttributeView view() throws IOException {
    if (view == null) {
      throw unsupported();
    }
    return view;
  }

  private FileSystemException unsupported() {
    return new FileSystemException(
        file.toString(), null, "its file system has no extended attributes");
  }

  // Java gives ENOTSUP no type of its own.
  private static boolean isUnsupported(FileSystemException failed) {
    return String.valueOf(failed.getReason()).toLowerCase(Locale.ROOT).endsWith("not supported");
  }
}
