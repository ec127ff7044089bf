package dev.renga.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.renga.roster.Roster;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The Devices tab, apart from any servlet API. Its HTML is fixed: whatever a device or a driver has
 * said travels as JSON or plain text, and the scripts make text nodes of it.
 */
record DevicesPage(Commands commands, Roster roster) {
  static final String LABEL = "felix.webconsole.label=devices";
  static final String TITLE = "felix.webconsole.title=Devices";
  static final String CATEGORY = "felix.webconsole.category=Renga";
  static final String STYLE = "felix.webconsole.css=/devices/devices.css";

  /** A change must bear this header, which no page of another origin can make a browser send. */
  static final String INTENT = "X-Renga-Intent";

  /** The headers of every reply. */
  static final Map<String, String> HEADERS =
      Map.of("Cache-Control", "no-store", "X-Content-Type-Options", "nosniff");

  /** A request. Its path starts with the tab's label. */
  record Request(
      String method,
      String path,
      Function<String, @Nullable String> headers,
      Function<String, @Nullable String> parameters) {
    String parameter(String name) {
      String value = parameters.apply(name);
      if (value == null) {
        throw new IllegalArgumentException("the parameter " + name + " is missing");
      }
      return value;
    }
  }

  record Reply(int status, String mediaType, String body) {
    static Reply text(int status, @Nullable String text) {
      return new Reply(status, "text/plain", String.valueOf(text));
    }

    String contentType() {
      return mediaType + ";charset=utf-8";
    }
  }

  Reply answer(Request request) {
    String name = request.path().replaceFirst("^/[^/]*/?", "");
    try {
      return switch (request.method()) {
        case "GET", "HEAD" -> get(name, request);
        case "POST" -> post(name, request);
        default -> Reply.text(405, "only GET and POST are served");
      };
    } catch (IllegalArgumentException e) {
      return Reply.text(400, e.getMessage());
    } catch (IOException e) {
      return Reply.text(409, e.getMessage());
    }
  }

  private Reply get(String name, Request request) throws IOException {
    return switch (name) {
      case "" -> file("devices.html", "text/html");
      case "devices.css" -> file(name, "text/css");
      case "state.json" -> new Reply(200, "application/json", commands.snapshot());
      case "why.txt" -> Reply.text(200, commands.run("dev:why", node(request)));
      case "problems.txt" -> Reply.text(200, String.join("\n", roster.problems()));
      default -> name.matches("[a-z]+\\.js") ? file(name, "text/javascript") : notFound();
    };
  }

  private static String node(Request request) {
    String path = request.parameter("node");
    if (!path.startsWith("/")) {
      throw new IllegalArgumentException("a node's path starts with /");
    }
    return path;
  }

  private Reply post(String name, Request request) throws IOException {
    if (request.headers().apply(INTENT) == null) {
      return Reply.text(403, "a change needs the header " + INTENT);
    }
    if (!name.equals("enable") && !name.equals("disable")) {
      return notFound();
    }
    roster.setEnabled(request.parameter("driver"), name.equals("enable"));
    return Reply.text(200, "");
  }

  private static Reply file(String name, String mediaType) throws IOException {
    try (InputStream in = DevicesPage.class.getResourceAsStream(name)) {
      return in == null
          ? notFound()
          : new Reply(200, mediaType, new String(in.readAllBytes(), UTF_8));
    }
  }

  private static Reply notFound() {
    return Reply.text(404, "the Devices tab has no such resource");
  }
}
