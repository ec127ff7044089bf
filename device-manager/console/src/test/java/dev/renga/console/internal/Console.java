package dev.renga.console.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.renga.console.CommandException;
import dev.renga.devfs.Device;
import dev.renga.node.Attributes;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Rule;
import dev.renga.testkit.Rig;
import jakarta.json.JsonValue;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.StringReader;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.felix.gogo.jline.Builtin;
import org.apache.felix.gogo.jline.Posix;
import org.apache.felix.gogo.runtime.CommandProcessorImpl;
import org.apache.felix.gogo.runtime.CommandProxy;
import org.apache.felix.gogo.runtime.threadio.ThreadIOImpl;
import org.apache.felix.service.command.CommandSession;
import org.jline.terminal.impl.DumbTerminal;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** The commands in a real Gogo processor, over the real manager and devfs. */
final class Console implements BeforeEachCallback, AfterEachCallback {
  private static final String ENCODING = "native.encoding";

  /** One for all tests, since a job that ends late puts its streams back into {@code System}. */
  private static final ThreadIOImpl THREAD_IO = new ThreadIOImpl();

  static {
    THREAD_IO.start();
  }

  final Rig rig = Rig.start();
  final ListRoster roster = new ListRoster(rig);
  final AtomicInteger frameworkStops = new AtomicInteger();
  final Services services =
      new Services(rig.manager(), roster, rig.devfs(), frameworkStops::incrementAndGet);
  final Screen out = new Screen();
  final Screen err = new Screen();

  final CommandProcessorImpl processor = new CommandProcessorImpl(THREAD_IO);
  final CommandSession session = processor.createSession(InputStream.nullInputStream(), out, err);
  private final String encoding = System.getProperty(ENCODING);

  /** Output that a test can wait for. */
  static final class Screen extends ByteArrayOutputStream {

    @Override
    public synchronized void write(byte[] bytes, int offset, int length) {
      super.write(bytes, offset, length);
      notifyAll();
    }

    String text() {
      return toString(UTF_8);
    }

    synchronized void await(String text) throws InterruptedException {
      long deadline = System.nanoTime() + SECONDS.toNanos(60);
      while (!text().contains(text)) {
        assertThat(deadline - System.nanoTime())
            .as("time to see %s in %s", text, text())
            .isPositive();
        wait(1000);
      }
    }
  }

  @Override
  public void beforeEach(ExtensionContext context) throws IOException {
    useEncoding("UTF-8");

    processor.addListener(new SessionSetup(services, List::of));
    for (String name : Catalogue.NAMES) {
      String[] parts = name.split(":", 2);
      processor.addCommand(
          parts[0], new CommandProxy(Catalogue.create(name, services), parts[1]), parts[1]);
    }
    for (String tool : List.of("grep", "head", "ls")) {
      processor.addCommand("gogo", new Posix(processor), tool);
    }
    processor.addCommand("gogo", new Builtin(), "__files");
    session.put(
        ".terminal",
        new DumbTerminal(
            "test", "dumb", InputStream.nullInputStream(), OutputStream.nullOutputStream(), UTF_8));
  }

  @Override
  public void afterEach(ExtensionContext context) {
    processor.stop();

    rig.close();
    useEncoding(encoding);
  }

  void useEncoding(String name) {
    System.setProperty(ENCODING, name);
  }

  /** Registers a node on the bus {@code demo} that is compatible with these names. */
  NodeHandle plug(String name, String... compatible) {
    return rig.manager().register(node(name, compatible).build());
  }

  static NodeSpec.Builder node(String name, String... compatible) {
    Attributes bus = Attributes.ofBus("demo");
    return NodeSpec.builder(
        name, compatible.length == 0 ? bus : bus.withTexts("compatible", List.of(compatible)));
  }

  static Rule rule(String driver, String compatible) {
    return Rule.forDriver(driver).where("bus", "demo").where("compatible", compatible);
  }

  /** Has a driver on the root publish the device. */
  void publish(String driver, String path, Device device) {
    roster.add(
        Rule.forDriver(driver).where("bus", "root"), context -> context.publish(path, device));
  }

  String run(String line) throws Exception {
    rig.settle();
    return runAtOnce(line);
  }

  String runAtOnce(String line) throws Exception {
    out.reset();
    assertThat(session.execute(line)).isNull();
    return out.text();
  }

  JsonValue json(String line) throws Exception {
    return jakarta.json.Json.createReader(new StringReader(run(line + " --json"))).readValue();
  }

  static JsonValue parse(String json) {
    return jakarta.json.Json.createReader(new StringReader(json)).readValue();
  }

  /** The line that a shell shows for a command that must fail. */
  String failure(String line) {
    return catchThrowableOfType(CommandException.class, () -> run(line)).toString();
  }

  /** Runs a command beside the test, in the foreground of the session. */
  FutureTask<String> start(String line) {
    rig.settle();
    out.reset();
    FutureTask<String> task = new FutureTask<>(() -> runAtOnce(line));
    new Thread(task).start();
    return task;
  }

  /** Does what Gogo's shell does on Ctrl-C. */
  void pressControlC() {
    session.foregroundJob().interrupt();
  }
}
