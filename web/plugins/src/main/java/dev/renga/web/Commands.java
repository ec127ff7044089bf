package dev.renga.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.apache.felix.service.command.CommandProcessor;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Function;

/** Runs the console's commands, so that a page or a report says what the console says. */
record Commands(CommandProcessor processor) {
  /** The nodes and the drivers, as one JSON object. */
  String snapshot() throws IOException {
    return "{\"nodes\":"
        + run("dev:list", "--json")
        + ",\"drivers\":"
        + run("driver:list", "--json")
        + "}";
  }

  /**
   * What a command prints. The arguments bypass Gogo's parser, and so stay text.
   *
   * @throws IOException with the command's own words, if it fails
   */
  String run(String name, String... arguments) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (CommandSession session =
        processor.createSession(
            InputStream.nullInputStream(), out, OutputStream.nullOutputStream())) {
      if (!(session.get(name) instanceof Function command)) {
        throw new IOException("there is no " + name + "; is the bundle dev.renga.console active?");
      }
      Function call = (same, none) -> command.execute(same, new ArrayList<>(List.of(arguments)));
      // Only beneath execute() is a command's output the session's.
      session.put("call", call);
      session.execute("call");
    } catch (Exception e) {
      if (e instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      throw new IOException(Objects.requireNonNullElse(e.getMessage(), e.toString()), e);
    }
    return out.toString(UTF_8);
  }
}
