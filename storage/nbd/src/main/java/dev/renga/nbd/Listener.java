package dev.renga.nbd;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.net.ConnectException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserPrincipal;
import java.util.Objects;
import jdk.net.ExtendedSocketOptions;
import org.jspecify.annotations.Nullable;

/** A listening Unix socket that admits its owner and root alone, and its file. */
final class Listener implements AutoCloseable {
  /** One less than Linux allows: the JDK keeps a byte. */
  private static final int MAX_PATH_BYTES = 106;

  private static final int BACKLOG = 128;
  private static final int S_IFMT = 0xf000;
  private static final int S_IFSOCK = 0xc000;

  private final Path file;
  private final Selector selector;
  private final ServerSocketChannel server;
  private @Nullable PosixFileAttributes made;

  /** Listens, in place of a socket that nobody listens on. Any other file is left alone. */
  Listener(Path file) throws IOException {
    this.file = file;
    clear(file);
    selector = Selector.open();
    server = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
    try {
      server.bind(UnixDomainSocketAddress.of(file), BACKLOG);
      made = attributes();
      Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-------"));
      server.configureBlocking(false).register(selector, SelectionKey.OP_ACCEPT);
    } catch (IOException e) {
      close();
      throw e;
    }
  }

  private static void clear(Path file) throws IOException {
    if (file.toString().getBytes(StandardCharsets.UTF_8).length > MAX_PATH_BYTES) {
      throw new IOException("a socket's path holds at most " + MAX_PATH_BYTES + " bytes");
    }
    if (!Files.exists(file, NOFOLLOW_LINKS)) {
      if (!Files.isDirectory(Objects.requireNonNull(file.getParent()))) {
        throw new IOException("its folder does not exist");
      }
      return;
    }
    if (((Integer) Files.getAttribute(file, "unix:mode", NOFOLLOW_LINKS) & S_IFMT) != S_IFSOCK) {
      throw new IOException("it exists, and is not a socket");
    }
    try (SocketChannel probe = SocketChannel.open(StandardProtocolFamily.UNIX)) {
      probe.configureBlocking(false);
      probe.connect(UnixDomainSocketAddress.of(file));
    } catch (ConnectException stale) {
      Files.delete(file);
      return;
    }
    throw new IOException("something listens there already");
  }

  /**
   * The next client, or null if none came in time.
   *
   * @param millis 0 to wait until there is one, or this is closed
   */
  @Nullable SocketChannel accept(long millis) throws IOException {
    selector.select(ready -> {}, millis);
    SocketChannel channel = server.accept();
    boolean admitted = false;
    try {
      admitted = channel != null && admits(channel);
      return admitted ? channel : null;
    } finally {
      if (channel != null && !admitted) {
        channel.close();
      }
    }
  }

  /** The file's mode is not enough: for a moment after binding, it is the umask's. */
  private boolean admits(SocketChannel channel) throws IOException {
    UserPrincipal user = channel.getOption(ExtendedSocketOptions.SO_PEERCRED).user();
    return user.equals(Objects.requireNonNull(made).owner()) || user.getName().equals("root");
  }

  /** Removes the file too, unless another has taken its place. */
  @Override
  public void close() throws IOException {
    try (server;
        selector) {
      if (made != null && Objects.equals(made.fileKey(), attributes().fileKey())) {
        Files.delete(file);
      }
    } catch (NoSuchFileException removed) {
      // The user was quicker.
    }
  }

  private PosixFileAttributes attributes() throws IOException {
    return Files.readAttributes(file, PosixFileAttributes.class, NOFOLLOW_LINKS);
  }
}
