package dev.renga.roster.felix;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.roster.felix.probe.Probe;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.osgi.framework.Bundle;
import org.osgi.framework.wiring.FrameworkWiring;

class DriversFolderIT extends InFelix {
  private final byte[] first = TestJar.driver("disk", "1").bytes();
  private final byte[] second = TestJar.driver("disk", "2").bytes();

  private Path file(String name) {
    return home.resolve("drivers").resolve(name);
  }

  private void attachFirst() throws Exception {
    save("drivers/disk.jar", first);
    plug("disk");
    assertThat(manager.on("disk")).isEqualTo("disk-1");
    Probe.EVENTS.clear();
  }

  @Test
  void filesAreFollowedWithNobodyAsking() throws Exception {
    Files.write(file("disk.jar"), first);
    await("it is installed", () -> installed().contains("disk-1"));
    Files.delete(file("disk.jar"));
    await("it is uninstalled", () -> installed().isEmpty());
  }

  @Test
  void changesMadeWhileDownAreInBeforeTheServicesAppear() throws Exception {
    attachFirst();
    save("drivers/old.jar", TestJar.driver("old", "1").bytes());
    shutDown();
    Files.write(file("disk.jar"), second);
    Files.move(file("old.jar"), file("old.jar.bak"));
    Files.write(file("New One.JAR"), TestJar.driver("new", "1").bytes());
    boot();

    assertThat(installed()).containsExactly("disk-2", "new-1");
    assertThat(warnings).isEmpty();
  }

  @Test
  void aJarIsIgnoredUntilItIsWhole() throws Exception {
    attachFirst();
    for (int length : new int[] {0, 1, 100, second.length / 2, second.length - 1}) {
      save("drivers/disk.jar", Arrays.copyOf(second, length));
    }
    assertThat(Probe.EVENTS).isEmpty();
    assertThat(warnings)
        .containsExactly(
            "drivers/disk.jar is ignored: it is not a whole jar:"
                + " it is damaged, or still being copied");
    restart();
    assertThat(manager.on("disk")).isEqualTo("disk-1");

    save("drivers/disk.jar", second);
    assertThat(manager.on("disk")).isEqualTo("disk-2");
    assertThat(roster.problems()).isEmpty();
  }

  @Test
  void eachFileThatIsNoBundleGetsOneLine() throws Exception {
    save("drivers/text.jar", "hello");
    save("drivers/notes.txt", "hello");
    save("drivers/hex.jar", TestJar.plain("hex", "1").clauses("driver=x;id:Long=0x2").bytes());
    Files.createSymbolicLink(file("link.jar"), file("nowhere"));
    attachFirst();

    assertThat(warnings)
        .containsExactlyInAnyOrderElementsOf(roster.problems())
        .hasSize(4)
        .contains(
            "drivers/text.jar is ignored: it is not a jar",
            "drivers/notes.txt is ignored: its name does not end in .jar",
            "drivers/link.jar is ignored: there is no such file")
        .anyMatch(line -> line.endsWith("a Long cannot be hex, so leave the type out"));
    delete("drivers/text.jar");
    assertThat(roster.problems()).hasSize(3);
  }

  @Test
  void anUpdateThatTheFrameworkRefusesIsTriedOnce() throws Exception {
    attachFirst();
    save(
        "drivers/disk.jar", TestJar.driver("disk", "2").header("Export-Package", "java.x").bytes());
    save("drivers/disk.jar", Files.readAllBytes(file("disk.jar")));

    assertThat(manager.on("disk")).isEqualTo("disk-1");
    assertThat(Probe.EVENTS).filteredOn("evict disk-1"::equals).hasSizeLessThan(2);
    assertThat(warnings).singleElement().asString().contains("drivers/disk.jar", "java.");
  }

  @Test
  void renamingOrCopyingTheSameBytesRestartsNothing() throws Exception {
    attachFirst();
    save("drivers/disk.jar", first);
    Files.move(file("disk.jar"), file("renamed.jar"));
    settle();
    save("drivers/disk.jar", first);
    assertThat(roster.problems()).singleElement().asString().contains("from drivers/renamed.jar");
    delete("drivers/renamed.jar");
    assertThat(Probe.EVENTS).isEmpty();
    assertThat(roster.problems()).isEmpty();

    delete("drivers/disk.jar");
    assertThat(installed()).isEmpty();
  }

  @Test
  void aNewVersionUnderANewNameUpdatesTheBundleOfTheFileThatWent() throws Exception {
    attachFirst();
    shutDown();
    Files.delete(file("disk.jar"));
    Files.write(file("disk-2.jar"), second);
    boot();
    assertThat(info("disk").provider().bundleId()).isEqualTo(4);

    save("drivers/disk.jar", first);
    assertThat(installed()).containsExactly("disk-2", "disk-1");
  }

  @Test
  void aHigherVersionInstallsBesideADriverFromElsewhere() throws Exception {
    attach("disk");
    save("drivers/disk.jar", second);
    assertThat(manager.on("disk")).isEqualTo("disk-2");
    delete("drivers/disk.jar");
    assertThat(manager.on("disk")).isEqualTo("disk-1");
  }

  @Test
  void theSameVersionReplacesADriverFromElsewhereWhileTheFileIsThere() throws Exception {
    attach("disk");
    save("drivers/disk.jar", TestJar.driver("disk", "1").component("main", "mine", "").bytes());
    assertThat(manager.on("disk")).isEqualTo("mine");
    restart();
    assertThat(manager.on("disk")).isEqualTo("mine");

    delete("drivers/disk.jar");
    assertThat(manager.on("disk")).isEqualTo("disk-1");
    assertThat(warnings).isEmpty();
  }

  @Test
  void anUpgradeOfTheReplacedDriverIsNotLost() throws Exception {
    Bundle disk = attach("disk");
    save("drivers/disk.jar", TestJar.driver("disk", "1").component("main", "mine", "").bytes());
    context.getBundle(3).stop();
    disk.update(TestJar.driver("disk", "1").component("main", "upgraded", "").stream());
    installRoster();
    settle();
    assertThat(manager.on("disk")).isEqualTo("mine");

    delete("drivers/disk.jar");
    assertThat(manager.on("disk")).isEqualTo("upgraded");
  }

  @Test
  void aBundleThatIsNoDriverIsNeverReplaced() throws Exception {
    Bundle library = install(TestJar.library("lib", "1"));
    save("drivers/lib.jar", TestJar.library("lib", "1").bytes());
    assertThat(warnings).singleElement().asString().contains("already installed from test:");

    library.uninstall();
    settle();
    assertThat(installed()).containsExactly("lib-1");
  }

  @Test
  void driversMoveToTheNewEditionOfALibrary() throws Exception {
    save("drivers/lib.jar", TestJar.library("lib", "1").bytes());
    save("drivers/disk.jar", TestJar.driver("disk", "1").importing("lib").bytes());
    plug("disk");
    save("drivers/lib.jar", TestJar.library("lib", "2").bytes());
    assertThat(felix.adapt(FrameworkWiring.class).getRemovalPendingBundles()).isEmpty();
    assertThat(Probe.EVENTS).containsSubsequence("evict disk-1", "attach disk-1");

    delete("drivers/lib.jar");
    assertThat(manager.on("disk")).isEmpty();
    assertThat(info("disk").problems()).containsExactly("needs package lib, found none");
  }
}
