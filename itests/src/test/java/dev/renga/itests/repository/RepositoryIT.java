package dev.renga.itests.repository;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.embedded.InProcess;
import dev.renga.itests.fixture.Jars;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.node.Attributes;
import dev.renga.roster.Candidate;
import dev.renga.roster.Registration;
import dev.renga.roster.Rule;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.osgi.framework.Bundle;

/** Indexes that bnd wrote, in one running simulator. */
class RepositoryIT {
  private static final String DRIVER_IMPORTS = "dev.renga.driver,dev.renga.devfs,dev.renga.node";

  @TempDir static Path home;
  private static InProcess renga;

  @TempDir Path folder;
  private Shelf shelf;

  @BeforeAll
  static void boot() throws Exception {
    Files.createDirectories(home.resolve("etc"));
    Files.writeString(home.resolve("etc/renga.manager.cfg"), "retries = 0");
    renga =
        new InProcess(
            Jars.file(""),
            home.resolve("cache"),
            Map.of("renga.machine", "sim", "renga.home", home.toString()),
            Set.of());
  }

  @AfterAll
  static void shutDown() throws Exception {
    renga.close();
  }

  @BeforeEach
  void open() throws IOException {
    shelf = new Shelf(folder.resolve("a shelf"));
  }

  @AfterEach
  void close() throws Exception {
    Files.delete(home.resolve("etc/renga.repository-test.cfg"));
    renga.settle();
    shelf.close();
    for (Bundle bundle : fetched()) {
      bundle.uninstall();
    }
    renga.settle();
    assertThat(renga.roster().problems()).isEmpty();
  }

  private static void configure(Object url) throws Exception {
    Files.writeString(
        home.resolve("etc/renga.repository-test.cfg"), "url = " + url + "\nrefreshSeconds = 1");
    renga.settle();
  }

  private static List<Bundle> fetched() {
    return Stream.of(renga.context().getBundles())
        .filter(bundle -> bundle.getLocation().startsWith("depot:"))
        .toList();
  }

  private static List<String> fetchedNames() {
    return fetched().stream()
        .map(one -> one.getSymbolicName() + "-" + one.getVersion().getMajor())
        .toList();
  }

  private static NodeInfo chosen() {
    return renga.manager().nodes().stream()
        .filter(node -> node.path().endsWith("/chosen"))
        .findFirst()
        .orElseThrow();
  }

  private Path addDriver(String version, Map<String, String> headers) throws IOException {
    return shelf.add(
        "probe " + version + ".jar",
        Jars.scripted("probe", version, "bus=fdt;fdt.name=chosen", "attach"),
        headers);
  }

  @Test
  void aDriverComesWithWhatItNeedsAndNothingElse() throws Exception {
    addDriver("1", Map.of("Import-Package", DRIVER_IMPORTS + ",lib"));
    shelf.add(
        "lib.jar",
        Jars.empty("lib"),
        Map.of("Export-Package", "lib", "Multi-Release", "true"),
        "Import-Package: deep");
    shelf.add("deep.jar", Jars.empty("deep"), Map.of("Export-Package", "deep"));
    shelf.add("idle.jar", Jars.scripted("idle", "1", "bus=usb", "attach"), Map.of());
    shelf.index(Shelf.INDEX);
    configure(shelf.url());

    assertThat(chosen().state()).isEqualTo(NodeState.ATTACHED);
    assertThat(fetchedNames()).containsExactly("deep-0", "lib-0", "test.probe-1");
    assertThat(shelf.requests).filteredOn(request -> request.endsWith(".jar")).hasSize(3);
    assertThat(renga.roster().problems()).isEmpty();
  }

  @Test
  void aRuleFromTheIndexEqualsTheOneFromTheManifest() throws Exception {
    String rule =
        "bus=x;one=\"a,b\";id=0x10;ids:List<Long>=\"1,2\";names:List<String>=\"c\\,d,e\";filter=\"(&(id>=1)(id<=16))\";score=7";
    Path jar = shelf.add("typed.jar", Jars.scripted("typed", "1", rule, "attach"), Map.of());
    configure(shelf.index("index.xml"));
    Attributes node =
        Attributes.ofBus("x").with("one", "a,b").with("id", 16).with("ids", 2).with("names", "c,d");
    List<Candidate> stored = renga.roster().candidates(node);

    Bundle bundle = renga.context().installBundle(jar.toUri().toString());
    List<Candidate> installed = renga.roster().candidates(node);
    bundle.uninstall();
    assertThat(stored).extracting(Candidate::origin).containsExactly("repository test");
    assertThat(installed)
        .extracting(Candidate::origin)
        .containsExactly("bundle " + bundle.getBundleId());
    assertThat(stored.get(0).rule()).isEqualTo(installed.get(0).rule());
  }

  @Test
  void aNewerVersionTakesOverAndABrokenIndexChangesNothing() throws Exception {
    addDriver("1", Map.of());
    Path index = shelf.index("index.xml");
    configure(index);
    addDriver("2", Map.of());
    shelf.index("index.xml");
    renga.settle();
    assertThat(fetchedNames()).containsExactly("test.probe-1", "test.probe-2");
    assertThat(fetched())
        .extracting(Bundle::getState)
        .containsExactly(Bundle.RESOLVED, Bundle.ACTIVE);

    Files.writeString(index, Files.readString(index).substring(0, 300));
    fetched().get(1).uninstall();
    renga.settle();
    assertThat(renga.roster().problems())
        .singleElement()
        .asString()
        .contains("not well-formed XML", "last good index stays");
    assertThat(fetchedNames()).containsExactly("test.probe-1", "test.probe-2");
  }

  @Test
  void aWrongHashInstallsNothingUntilTheIndexIsMended() throws Exception {
    addDriver("1", Map.of("Import-Package", DRIVER_IMPORTS + ",lib"));
    shelf.add("lib.jar", Jars.empty("lib"), Map.of("Export-Package", "lib"));
    Path index = shelf.index("index.xml");
    addDriver("1", Map.of("Import-Package", DRIVER_IMPORTS + ",lib", "Changed", "later"));
    configure(index);
    assertThat(chosen().reason().orElse("")).contains("test.probe 1.0.0", "wrong hash");
    assertThat(fetched()).isEmpty();

    shelf.index("index.xml");
    renga.settle();
    assertThat(chosen().state()).isEqualTo(NodeState.ATTACHED);
  }

  @Test
  void aDriverThatCouldNotBeFetchedComesWhenTheServerDoes() throws Exception {
    addDriver("1", Map.of());
    shelf.index(Shelf.INDEX);
    Registration claim = renga.roster().add(Rule.claim(chosen().path()));
    configure(shelf.url());
    shelf.outOfOrder = true;
    claim.close();
    renga.settle();
    assertThat(chosen().reason().orElse("")).contains("HTTP 503");
    InProcess.await("the problem", () -> !renga.roster().problems().isEmpty());

    shelf.outOfOrder = false;
    InProcess.await("the driver", () -> chosen().state() == NodeState.ATTACHED);
    assertThat(shelf.requests)
        .contains("304 " + Shelf.INDEX)
        .containsOnlyOnce("200 " + Shelf.INDEX);
  }
}
