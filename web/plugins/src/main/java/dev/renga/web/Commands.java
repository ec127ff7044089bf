package dev.renga.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.Objects;
import org.apache.felix.service.command.CommandProcessor;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Function;
import org.osgi.framework.BundleContext;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.framework.ServiceReference;

/** Runs the console's commands, so that a page or a report says what the console says. */
record Commands(BundleContext context, CommandProcessor processor) {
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
    ServiceReference<Function> reference = find(name);
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (CommandSession session =
        processor.createSession(
            InputStream.nullInputStream(), out, OutputStream.nullOutputStream())) {
      Function command = Objects.requireNonNull(context.getService(reference), name + " is gone");
      Function call = (same, none) -> command.execute(same, List.of((Object[]) arguments));
      // Only beneath execute() is a command's output the session's.
      session.put("call", call);
      session.execute("call");
    } catch (Exception e) {
      if (e instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      throw new IOException(Objects.requireNonNullElse(e.getMessage(), e.toString()), e);
    } finally {
      context.ungetService(reference);
    }
    return out.toString(UTF_8);
  }

  /** Not asked of the session, since Karaf's would wrap it in one that needs Karaf's own shell. */
  private ServiceReference<Function> find(String name) throws IOException {
    String filter = "(&(osgi.command.scope=" + name.replace(":", ")(osgi.command.function=") + "))";
    try {
      return context.getServiceReferences(Function.class, filter).stream()
          .findAny()
          .orElseThrow(() -> new IOException(name + " needs the bundle dev.renga.console"));
    } catch (InvalidSyntaxException e) {
      throw new IllegalArgumentException(name, e);
    }
  }
}
