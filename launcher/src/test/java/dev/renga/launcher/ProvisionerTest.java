package dev.renga.launcher;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.jar.Attributes;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import org.apache.felix.framework.Felix;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.osgi.framework.Bundle;

/** Runs a real Felix over small jars. */
class ProvisionerTest {
  @TempDir Path folder;
  private Path root;
  private Felix felix;

  @BeforeEach
  void firstBoot() throws Exception {
    root = folder.resolve("distribution");
    Files.createDirectories(root.resolve("bundles/platform"));
    Files.createDirectories(root.resolve("bundles/libraries"));
    jar("bundles/services/core.jar", "core", 1);
    jar("bundles/drivers/disk.jar", "disk", 1);
    jar("extras/rng.jar", "rng", 1);
    boot();
  }

  @AfterEach
  void stop() throws Exception {
    felix.stop();
    felix.waitForStop(60_000);
  }

  @Test
  void installsAllButTheExtrasAndStartsNothing() {
    assertThat(bundle("core").getState()).isEqualTo(Bundle.INSTALLED);
    assertThat(bundle("disk").getState()).isEqualTo(Bundle.INSTALLED);
    assertThat(bundle("rng")).isNull();
  }

  @Test
  void aUsersUpdateOutlastsARestartAndAMoveButNotANewJar() throws Exception {
    bundle("disk").update(Files.newInputStream(jar("own.jar", "disk", 7)));
    root = Files.move(root, folder.resolve("moved"));
    restart();
    assertThat(bundle("disk").getVersion().getMajor()).isEqualTo(7);
    jar("bundles/drivers/disk.jar", "disk", 2);
    restart();
    assertThat(bundle("disk").getVersion().getMajor()).isEqualTo(2);
  }

  @Test
  void anUninstalledDriverStaysAwayWhileAnEssentialBundleReturns() throws Exception {
    bundle("disk").uninstall();
    bundle("core").uninstall();
    jar("bundles/drivers/disk.jar", "disk", 2);
    restart();
    assertThat(bundle("disk")).isNull();
    assertThat(bundle("core")).isNotNull();
  }

  @Test
  void anUpgradeAddsAndDropsBundles() throws Exception {
    Files.delete(root.resolve("bundles/drivers/disk.jar"));
    jar("bundles/drivers/net.jar", "net", 1);
    restart();
    assertThat(bundle("disk")).isNull();
    assertThat(bundle("net")).isNotNull();
  }

  @Test
  void aDriverThatTheUserStartedIsNotStartedByTheNextBoot() throws Exception {
    String location = jar("own.jar", "own", 1).toUri().toString();
    felix.getBundleContext().installBundle(location).start();
    bundle("disk").start();
    restart();
    assertThat(List.of(bundle("disk"), felix.getBundleContext().getBundle(location)))
        .allMatch(bundle -> bundle.getState() == Bundle.INSTALLED);
  }

  private Bundle bundle(String name) {
    return felix.getBundleContext().getBundle("renga:" + name);
  }

  private void restart() throws Exception {
    stop();
    boot();
  }

  private void boot() throws Exception {
    felix = new Felix(Map.of("org.osgi.framework.storage", folder.resolve("cache").toString()));
    felix.init();
    new Provisioner(felix.getBundleContext(), new Distribution(root, false)).provision();
    felix.start();
  }

  private Path jar(String path, String name, int version) throws IOException {
    Manifest manifest = new Manifest();
    Attributes main = manifest.getMainAttributes();
    main.putValue("Manifest-Version", "1.0");
    main.putValue("Bundle-ManifestVersion", "2");
    main.putValue("Bundle-SymbolicName", name);
    main.putValue("Bundle-Version", version + ".0.0");
    if (!name.equals("core")) {
      main.putValue("Provide-Capability", "renga.driver;bus=root;driver=" + name);
    }
    Path file = root.resolve(path);
    Files.createDirectories(file.getParent());
    new JarOutputStream(Files.newOutputStream(file), manifest).close();
    return file;
  }
}
