package dev.renga.itests.wiring;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import dev.renga.devfs.Devfs;
import dev.renga.exam.RengaOptions;
import dev.renga.manager.DeviceManager;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.roster.Roster;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.stream.Stream;
import javax.inject.Inject;
import org.apache.felix.service.command.CommandProcessor;
import org.apache.felix.service.command.CommandSession;
import org.junit.Before;
import org.junit.runner.RunWith;
import org.ops4j.pax.exam.Configuration;
import org.ops4j.pax.exam.Option;
import org.ops4j.pax.exam.junit.PaxExam;
import org.ops4j.pax.exam.spi.reactors.ExamReactorStrategy;
import org.ops4j.pax.exam.spi.reactors.PerClass;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.service.cm.ConfigurationAdmin;

/** The one Pax Exam set-up: the distribution's bundles on the simulator, with no launcher. */
@RunWith(PaxExam.class)
@ExamReactorStrategy(PerClass.class)
public abstract class Exam {
  static final String DISK = "/dev/disk/virtio/0/raw";

  @Inject protected BundleContext context;
  @Inject protected DeviceManager manager;
  @Inject protected Roster roster;
  @Inject protected Devfs devfs;
  @Inject protected ConfigurationAdmin configurations;
  @Inject protected CommandProcessor gogo;

  @Configuration
  public Option[] provision() throws IOException {
    return new Option[] {RengaOptions.renga()};
  }

  @Before
  public void settle() throws InterruptedException {
    assertTrue(manager.settle(Duration.ofMinutes(1)));
  }

  /** Types a line into Gogo, waits for the tree to follow, and returns what the line printed. */
  String type(String line) throws Exception {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    PrintStream printer = new PrintStream(out, true, StandardCharsets.UTF_8);
    try (CommandSession session =
        gogo.createSession(InputStream.nullInputStream(), printer, printer)) {
      session.execute(line);
    }
    settle();
    return out.toString(StandardCharsets.UTF_8);
  }

  Bundle bundle(String symbolicName) {
    return Stream.of(context.getBundles())
        .filter(bundle -> symbolicName.equals(bundle.getSymbolicName()))
        .findFirst()
        .orElseThrow();
  }

  NodeInfo node(String end) {
    return manager.nodes().stream()
        .filter(node -> node.path().endsWith(end))
        .findFirst()
        .orElseThrow();
  }

  void assertNode(String end, NodeState state, String driver) {
    assertEquals(
        node(end).reason().toString(),
        state + " " + driver,
        node(end).state() + " " + node(end).driver().orElse("none"));
  }
}
