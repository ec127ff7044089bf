package dev.renga.itests.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.renga.itests.program.Renga;
import dev.renga.itests.program.Running;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.util.Base64;
import java.util.stream.Stream;

/** An instance that serves the web console. */
record Served(Running process, URI address, String password) {
  static final String DEVICES = "/system/console/devices";

  private static final int TIME_LIMIT_MILLIS = 120_000;

  static Served start(Renga renga, String... arguments) throws IOException {
    Running process =
        renga.daemon(
            Stream.concat(Stream.of("--web", "0"), Stream.of(arguments)).toArray(String[]::new));
    String line = process.awaitErrorLine("the web console is at");
    return new Served(
        process,
        URI.create(line.replaceAll(".* (http://\\S+) .*", "$1")),
        Files.readString(renga.home().resolve("web-password")).strip());
  }

  static String authorization(String password) {
    return "Authorization: Basic "
        + Base64.getEncoder().encodeToString(("admin:" + password).getBytes(UTF_8));
  }

  /** The whole reply to a request with the password. A {@code Host} among the headers wins. */
  String ask(String request, String... headers) throws IOException {
    return send(
        address.getPort(),
        request,
        Stream.concat(Stream.of(authorization(password)), Stream.of(headers))
            .toArray(String[]::new));
  }

  /** By hand, since Java's clients will not send another {@code Host}. */
  static String send(int port, String request, String... headers) throws IOException {
    String head = request + " HTTP/1.0\r\nContent-Length: 0\r\n";
    if (Stream.of(headers).noneMatch(header -> header.startsWith("Host:"))) {
      head += "Host: 127.0.0.1:" + port + "\r\n";
    }
    try (Socket socket = new Socket("127.0.0.1", port)) {
      socket.setSoTimeout(TIME_LIMIT_MILLIS);
      socket
          .getOutputStream()
          .write((head + String.join("\r\n", headers) + "\r\n\r\n").getBytes(UTF_8));
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }
  }
}
