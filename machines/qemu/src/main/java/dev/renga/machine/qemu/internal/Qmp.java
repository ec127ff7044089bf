package dev.renga.machine.qemu.internal;

import jakarta.json.JsonException;
import jakarta.json.JsonObject;
import jakarta.json.JsonObjectBuilder;
import jakarta.json.JsonValue;
import jakarta.json.spi.JsonProvider;
import jakarta.json.stream.JsonParser;
import java.io.IOException;
import java.io.StringReader;
import java.util.Map;

/** A client of the QEMU Machine Protocol, which passes over events. Thread-safe. */
final class Qmp {
  /** Looking the provider up is slow, and {@code Json}'s own methods do so at every call. */
  private static final JsonProvider JSON = JsonProvider.provider();

  private static final int LONGEST_COMMAND = 1 << 20;
  private static final int DEEPEST_COMMAND = 100;

  private final LineSocket socket;
  private final Health health;

  Qmp(LineSocket socket, Health health) {
    this.socket = socket;
    this.health = health;
  }

  /** Runs a command whose arguments are maps, lists, text, numbers and booleans. */
  JsonValue execute(String name, Map<String, Object> arguments) throws IOException {
    JsonObjectBuilder command = JSON.createObjectBuilder().add("execute", name);
    return execute(command.add("arguments", JSON.createObjectBuilder(arguments)).build());
  }

  /** Runs a command that a user wrote. Only well-formed JSON is sent, so it gets one reply. */
  JsonValue execute(String text) throws IOException {
    if (text.length() > LONGEST_COMMAND) {
      throw new IllegalArgumentException("a QMP command has at most 1 MiB of text");
    }
    try (JsonParser parser = JSON.createParser(new StringReader(text))) {
      int depth = 0;
      while (parser.hasNext()) {
        switch (parser.next()) {
          case START_OBJECT, START_ARRAY -> depth++;
          case END_OBJECT, END_ARRAY -> depth--;
          default -> {}
        }
        if (depth > DEEPEST_COMMAND) {
          throw new JsonException("it is nested more than " + DEEPEST_COMMAND + " deep");
        }
      }
      return execute(parse(text));
    } catch (JsonException e) {
      throw new IllegalArgumentException("the QMP command is no JSON object: " + e.getMessage(), e);
    }
  }

  private JsonValue execute(JsonObject command) throws IOException {
    JsonObject reply = exchange(command);
    JsonValue result = reply.get("return");
    if (result == null) {
      throw new IOException(
          "QEMU refused the command: " + reply.getJsonObject("error").getString("desc"));
    }
    return result;
  }

  private synchronized JsonObject exchange(JsonObject command) throws IOException {
    try {
      long deadline = health.deadline();
      socket.send(command.toString(), deadline);
      while (true) {
        String line = socket.poll();
        if (line == null) {
          socket.awaitInput(deadline);
          continue;
        }
        JsonObject message = parse(line);
        if (message.containsKey("return") || message.containsKey("error")) {
          return message;
        }
      }
    } catch (JsonException e) {
      throw health.lost(new IOException("it sent something that is not JSON", e));
    } catch (IOException e) {
      throw health.lost(e);
    }
  }

  private static JsonObject parse(String text) {
    return JSON.createReader(new StringReader(text)).readObject();
  }
}
