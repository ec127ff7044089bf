package dev.renga.exam;

import static org.ops4j.pax.exam.CoreOptions.composite;
import static org.ops4j.pax.exam.CoreOptions.frameworkProperty;
import static org.ops4j.pax.exam.CoreOptions.junitBundles;
import static org.ops4j.pax.exam.CoreOptions.systemPackage;
import static org.ops4j.pax.exam.CoreOptions.url;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.ops4j.pax.exam.Option;

/**
 * Provisions Renga for Pax Exam.
 *
 * <pre>
 * &#64;Configuration
 * public Option[] provision() throws IOException {
 *   return options(RengaOptions.renga(Path.of("target/my-driver.jar")));
 * }
 * </pre>
 */
public final class RengaOptions {
  /** The system property that names the folder of a Renga distribution. */
  public static final String DISTRIBUTION = "renga.distribution";

  private RengaOptions() {}

  /**
   * JUnit and the bundles of the {@link #DISTRIBUTION}, on the simulator and with no launcher. The
   * framework property {@code renga.machine} chooses another machine.
   *
   * @param drivers further jars, which are installed and left for the device manager to start
   * @throws IOException if there is no such distribution or jar
   */
  public static Option renga(Path... drivers) throws IOException {
    Path bundles = Path.of(System.getProperty(DISTRIBUTION, ""), "bundles");
    if (!Files.isDirectory(bundles.resolve("platform"))) {
      throw new IOException(
          "set the system property " + DISTRIBUTION + " to the folder that holds bin/renga");
    }
    List<Option> options = new ArrayList<>();
    options.add(junitBundles());
    options.add(systemPackage("org.osgi.service.log;version=1.5"));
    options.add(frameworkProperty("gosh.args").value("--noshutdown --nointeractive"));
    for (String kind : List.of("platform", "libraries", "drivers", "services")) {
      boolean started = kind.equals("platform") || kind.equals("services");
      for (Path jar : jarsIn(bundles.resolve(kind))) {
        // The launcher's session is left out, so Gogo's own shell brings the built-in commands.
        if (!jar.endsWith("session.jar")) {
          options.add(install(jar, started || jar.endsWith("org.apache.felix.gogo.jline.jar")));
        }
      }
    }
    for (Path driver : drivers) {
      options.add(install(driver, false));
    }
    return composite(options.toArray(Option[]::new));
  }

  private static Option install(Path jar, boolean start) throws IOException {
    return url(jar.toRealPath().toUri().toString()).start(start);
  }

  private static List<Path> jarsIn(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.filter(file -> file.toString().endsWith(".jar")).sorted().toList();
    }
  }
}
