package dev.renga.xfs.nio;

import static java.util.Objects.requireNonNull;

import dev.renga.xfs.format.Directory;
import dev.renga.xfs.format.RawText;
import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.ProviderMismatchException;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A path on a volume. A relative one starts at the root. */
final class XfsPath implements Path {
  final XfsFileSystem files;

  /** For a path from a listing, its inode and its directory's, which spare the look-up; else 0. */
  final long inode;

  final long directory;

  /** With no slash doubled, and none at the end but the root's. */
  private final String text;

  XfsPath(XfsFileSystem files, String text) {
    this(files, text, 0, 0);
  }

  private XfsPath(XfsFileSystem files, String text, long inode, long directory) {
    this.files = files;
    this.text = text;
    this.inode = inode;
    this.directory = directory;
  }

  static XfsPath parse(XfsFileSystem files, String text) {
    if (!RawText.isEncodable(text)) {
      throw new InvalidPathException(text, "it holds a NUL or a lone surrogate");
    }
    return new XfsPath(files, (text.startsWith("/") ? "/" : "") + String.join("/", split(text)));
  }

  static XfsPath of(Path path) {
    if (requireNonNull(path) instanceof XfsPath ours) {
      return ours;
    }
    throw new ProviderMismatchException(path + " is not on an XFS volume");
  }

  static List<String> split(String text) {
    return Stream.of(text.split("/", -1)).filter(name -> !name.isEmpty()).toList();
  }

  XfsPath child(Directory.Entry entry, long directoryInode) {
    return new XfsPath(files, joinedWith(entry.name()), entry.inode(), directoryInode);
  }

  private String joinedWith(String relative) {
    return text.isEmpty() || text.equals("/") ? text + relative : text + "/" + relative;
  }

  /** The empty path has one name, which is empty. */
  private List<String> names() {
    return text.isEmpty() ? List.of("") : split(text);
  }

  private XfsPath with(boolean absolute, List<String> names) {
    return new XfsPath(files, (absolute ? "/" : "") + String.join("/", names));
  }

  @Override
  public FileSystem getFileSystem() {
    return files;
  }

  @Override
  public boolean isAbsolute() {
    return text.startsWith("/");
  }

  @Override
  public @Nullable Path getRoot() {
    return isAbsolute() ? files.root : null;
  }

  @Override
  public @Nullable Path getFileName() {
    return text.equals("/") ? null : new XfsPath(files, text.substring(text.lastIndexOf('/') + 1));
  }

  @Override
  public @Nullable Path getParent() {
    int slash = text.lastIndexOf('/');
    return slash < 0 || text.equals("/")
        ? null
        : new XfsPath(files, text.substring(0, Math.max(1, slash)));
  }

  @Override
  public int getNameCount() {
    return names().size();
  }

  @Override
  public Path getName(int index) {
    return subpath(index, index + 1);
  }

  @Override
  public Path subpath(int begin, int end) {
    List<String> names = names();
    if (begin < 0 || end <= begin || end > names.size()) {
      throw new IllegalArgumentException(text + " has no names " + begin + " to " + end);
    }
    return with(false, names.subList(begin, end));
  }

  @Override
  public boolean startsWith(Path other) {
    return requireNonNull(other) instanceof XfsPath start
        && start.files.equals(files)
        && (text.equals(start.text)
            || (!start.text.isEmpty() && text.startsWith(start.joinedWith(""))));
  }

  @Override
  public boolean endsWith(Path other) {
    return requireNonNull(other) instanceof XfsPath end
        && end.files.equals(files)
        && (text.equals(end.text) || (!end.text.isEmpty() && text.endsWith("/" + end.text)));
  }

  @Override
  public Path normalize() {
    List<String> kept = new ArrayList<>();
    for (String name : split(text)) {
      if (name.equals("..") && !kept.isEmpty() && !kept.get(kept.size() - 1).equals("..")) {
        kept.remove(kept.size() - 1);
      } else if (!name.equals(".") && !(name.equals("..") && isAbsolute())) {
        kept.add(name);
      }
    }
    return with(isAbsolute(), kept);
  }

  @Override
  public Path resolve(Path other) {
    XfsPath tail = of(other);
    if (tail.isAbsolute()) {
      return tail;
    }
    return tail.text.isEmpty() ? this : new XfsPath(files, joinedWith(tail.text));
  }

  @Override
  public Path relativize(Path other) {
    if (of(other).isAbsolute() != isAbsolute()) {
      throw new IllegalArgumentException("only one of " + text + " and " + other + " is absolute");
    }
    List<String> from = split(normalize().toString());
    List<String> to = split(other.normalize().toString());
    int shared = 0;
    while (shared < Math.min(from.size(), to.size()) && from.get(shared).equals(to.get(shared))) {
      shared++;
    }
    if (from.subList(shared, from.size()).contains("..")) {
      throw new IllegalArgumentException("no path leads from " + text + " to " + other);
    }
    List<String> way = new ArrayList<>(Collections.nCopies(from.size() - shared, ".."));
    way.addAll(to.subList(shared, to.size()));
    return with(false, way);
  }

  /** As with the host's files, the escapes are the name's bytes, be they UTF-8 or not. */
  @Override
  public URI toUri() {
    StringBuilder uri = new StringBuilder("xfs://").append(files.id);
    for (byte each : RawText.encode(toAbsolutePath().toString())) {
      if (each > 0 && (Character.isLetterOrDigit(each) || "/-._~".indexOf(each) >= 0)) {
        uri.append((char) each);
      } else {
        uri.append('%').append(HexFormat.of().withUpperCase().toHexDigits(each));
      }
    }
    return URI.create(uri.toString());
  }

  @Override
  public Path toAbsolutePath() {
    return isAbsolute() ? this : new XfsPath(files, "/" + text, inode, directory);
  }

  @Override
  public Path toRealPath(LinkOption... options) throws IOException {
    return with(true, new Walk(this, Walk.follows(options)).names());
  }

  @Override
  public WatchKey register(
      WatchService watcher, WatchEvent.Kind<?>[] events, WatchEvent.Modifier... modifiers) {
    throw new ProviderMismatchException("XFS has no watch service");
  }

  @Override
  public int compareTo(Path other) {
    return text.compareTo(((XfsPath) other).text);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof XfsPath path && path.files.equals(files) && path.text.equals(text);
  }

  @Override
  public int hashCode() {
    return text.hashCode();
  }

  @Override
  public String toString() {
    return text;
  }
}
