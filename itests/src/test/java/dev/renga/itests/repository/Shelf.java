package dev.renga.itests.repository;

import static java.nio.charset.StandardCharsets.UTF_8;

import aQute.bnd.osgi.repository.SimpleIndexer;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.jar.JarInputStream;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.zip.ZipEntry;

/** A folder of jars that bnd indexes, and a server for it on loopback. */
final class Shelf implements AutoCloseable {
  static final String INDEX = "index.xml.gz";

  /** Each request so far, as its status and its file. */
  final List<String> requests = new CopyOnWriteArrayList<>();

  final Path folder;

  /** While this is set, the server answers 503. */
  volatile boolean outOfOrder;

  private final HttpServer server;

  Shelf(Path folder) throws IOException {
    this.folder = Files.createDirectories(folder);
    server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    server.createContext("/files/", this::serve);
    server.createContext(
        "/moved",
        exchange -> {
          try (exchange) {
            exchange.getResponseHeaders().set("Location", "files/" + INDEX);
            exchange.sendResponseHeaders(302, -1);
          }
        });
    server.start();
  }

  /** A URL that redirects to the index. */
  String url() {
    return "http://127.0.0.1:" + server.getAddress().getPort() + "/moved";
  }

  /** Adds a copy of a jar with more headers, and maybe a manifest for Java 11 and later. */
  Path add(String file, InputStream jar, Map<String, String> headers, String... java11)
      throws IOException {
    try (JarInputStream in = new JarInputStream(jar)) {
      Manifest manifest = in.getManifest();
      headers.forEach(manifest.getMainAttributes()::putValue);
      try (JarOutputStream out =
          new JarOutputStream(Files.newOutputStream(folder.resolve(file)), manifest)) {
        for (ZipEntry entry = in.getNextEntry(); entry != null; entry = in.getNextEntry()) {
          out.putNextEntry(new ZipEntry(entry.getName()));
          in.transferTo(out);
        }
        for (String header : java11) {
          out.putNextEntry(new ZipEntry("META-INF/versions/11/OSGI-INF/MANIFEST.MF"));
          out.write(("Manifest-Version: 1.0\n" + header + "\n").getBytes(UTF_8));
        }
      }
    }
    return folder.resolve(file);
  }

  /** Has bnd index the jars, and returns the index. Its name says whether it is gzipped. */
  Path index(String name) throws IOException {
    Path draft = folder.resolve("draft");
    new SimpleIndexer()
        .files(List.of(folder.toFile().listFiles(file -> file.getName().endsWith(".jar"))))
        .base(folder.toUri())
        .compress(name.endsWith(".gz"))
        .index(draft.toFile());
    return Files.move(draft, folder.resolve(name), StandardCopyOption.ATOMIC_MOVE);
  }

  private void serve(HttpExchange exchange) throws IOException {
    try (exchange) {
      String name = exchange.getRequestURI().getPath().substring("/files/".length());
      byte[] content = Files.readAllBytes(folder.resolve(name));
      String tag = "\"" + Arrays.hashCode(content) + "\"";
      boolean known = tag.equals(exchange.getRequestHeaders().getFirst("If-None-Match"));
      int status = outOfOrder ? 503 : known ? 304 : 200;
      requests.add(status + " " + name);
      exchange.getResponseHeaders().set("ETag", tag);
      exchange.sendResponseHeaders(status, status == 200 ? content.length : -1);
      if (status == 200) {
        exchange.getResponseBody().write(content);
      }
    }
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
