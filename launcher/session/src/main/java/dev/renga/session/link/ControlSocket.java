package dev.renga.session.link;

import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;

/** The Unix socket in a home. Its folder admits the owner alone. */
public final class ControlSocket {
  /** Linux allows 107 bytes and macOS 103; the JDK keeps one more for itself. */
  private static final int MAX_ADDRESS = 100;

  private final Path folder;
  private final Path file;

  /** The socket of a home, given by its absolute path. */
  public ControlSocket(Path home) {
    folder = home.resolve("run");
    file = folder.resolve("control");
  }

  /** Listens, in place of any stale socket. The caller must hold the home's lock. */
  public ServerSocketChannel listen() throws IOException {
    Files.createDirectories(folder);
    Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
    delete();
    ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
    try {
      withAddress(server::bind);
      Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-------"));
      return server;
    } catch (IOException e) {
      server.close();
      throw e;
    }
  }

  /** Connects to the instance that listens. */
  public SocketChannel connect() throws IOException {
    return withAddress(SocketChannel::open);
  }

  /** Removes the socket's file. */
  public void delete() throws IOException {
    Files.deleteIfExists(file);
  }

  /** A path too long for an address is reached through a link that lasts for this call. */
  private <T> T withAddress(Use<T> use) throws IOException {
    if (file.toString().getBytes(StandardCharsets.UTF_8).length <= MAX_ADDRESS) {
      return use.apply(UnixDomainSocketAddress.of(file));
    }
    Path near = Files.createTempDirectory(Path.of("/tmp"), "renga");
    Path link = near.resolve("run");
    try {
      Files.createSymbolicLink(link, folder);
      return use.apply(UnixDomainSocketAddress.of(link.resolve(file.getFileName())));
    } finally {
      Files.deleteIfExists(link);
      Files.delete(near);
    }
  }

  private interface Use<T> {
    T apply(UnixDomainSocketAddress address) throws IOException;
  }
}
