package dev.renga.roster.felix;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.roster.depot.Unpacker;
import dev.renga.roster.felix.probe.Probe;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleEvent;
import org.osgi.framework.SynchronousBundleListener;

/** The roster knows no format, so these packs are zip files. */
class PacksIT extends InFelix {
  private static final String PACK = "drivers/suite.tar.bz2";

  /** Its manifest reads well, and only the framework refuses it. */
  private static TestJar refused(String version) {
    return TestJar.plain("zed", version)
        .header("Import-Package", "a;resolution:=optional,a;resolution:=optional");
  }

  @BeforeEach
  void offerUnpacker() {
    context.registerService(Unpacker.class, PacksIT::unzip, null);
  }

  private static void unzip(Path pack, Path folder) throws IOException {
    try (ZipFile zip = new ZipFile(pack.toFile())) {
      Files.createDirectory(folder);
      for (ZipEntry entry : Collections.list(zip.entries())) {
        Files.copy(zip.getInputStream(entry), folder.resolve(entry.getName()));
      }
    }
  }

  private static byte[] pack(TestJar... jars) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
      for (int i = 0; i < jars.length; i++) {
        zip.putNextEntry(new ZipEntry(i + ".jar"));
        zip.write(jars[i].bytes());
      }
    }
    return bytes.toByteArray();
  }

  private static byte[] suite(String version) throws IOException {
    return pack(
        TestJar.driver("disk", version).importing("lib;version=\"[%1$s,%1$s]\"".formatted(version)),
        TestJar.library("lib", version));
  }

  private void attachFirst() throws Exception {
    save(PACK, suite("1"));
    plug("disk");
    assertThat(manager.on("disk")).isEqualTo("disk-1");
  }

  @Test
  void aPackComesChangesAndGoesAsOneAndOutlastsARestart() throws Exception {
    attachFirst();
    Bundle[] bundles = context.getBundles();
    save(PACK, suite("2"));
    assertThat(manager.on("disk")).isEqualTo("disk-2");

    Files.delete(home.resolve(PACK));
    save("drivers/suite-3.tbz2", suite("3"));
    assertThat(installed()).containsExactly("disk-3", "lib-3");
    assertThat(context.getBundles()).isEqualTo(bundles);
    assertThat(warnings).isEmpty();

    restart();
    assertThat(manager.on("disk")).isEqualTo("disk-3");
    offerUnpacker();
    save("drivers/suite-3.tbz2", pack(TestJar.driver("disk", "4")));
    assertThat(installed()).containsExactly("disk-4");
    assertThat(roster.problems()).isEmpty();

    shutDown();
    Files.delete(home.resolve("drivers/suite-3.tbz2"));
    boot();
    assertThat(installed()).isEmpty();
    assertThat(home.resolve("cache/bundle3/data/packs")).isEmptyDirectory();
  }

  @Test
  void oneBadMemberKeepsTheWholePackOutAndTheOldOneIn() throws Exception {
    TestJar good = TestJar.driver("disk", "2");
    save(PACK, pack(good, refused("1")));
    assertThat(installed()).isEmpty();
    attachFirst();
    save("drivers/loose.jar", TestJar.plain("loose", "1").bytes());
    warnings.clear();

    List<TestJar> spoilers =
        List.of(
            TestJar.plain("x", "1").header("Bundle-Version", "one"),
            TestJar.driver("x", "1").importing("absent"),
            TestJar.driver("y", "1").importing("lib"),
            TestJar.plain("loose", "1"),
            good,
            refused("2"));
    for (TestJar spoiler : spoilers) {
      save(PACK, pack(good, spoiler));
      assertThat(installed()).containsExactlyInAnyOrder("disk-1", "lib-1", "loose-1");
      assertThat(manager.on("disk")).isEqualTo("disk-1");
    }
    assertThat(warnings).hasSameSizeAs(spoilers).allMatch(line -> line.startsWith(PACK + " is ig"));
    assertThat(Probe.EVENTS).doesNotContain("attach disk-2");
    restart();
    offerUnpacker();
    settle();
    assertThat(manager.on("disk")).isEqualTo("disk-1");
    assertThat(installed()).containsExactlyInAnyOrder("disk-1", "lib-1", "loose-1");
  }

  @Test
  void aPackGoesInOnceAnotherBringsWhatItNeeds() throws Exception {
    save("drivers/a.tbz", pack(TestJar.driver("disk", "1").importing("lib")));
    assertThat(roster.problems())
        .containsExactly("drivers/a.tbz is ignored: test.disk needs package lib, found none");
    save("drivers/b.tbz", pack(TestJar.library("lib", "1")));
    assertThat(installed()).containsExactly("lib-1", "disk-1");
    assertThat(roster.problems()).isEmpty();
  }

  @Test
  void theRollbackOfOneDriverTakesTheWholePackBack() throws Exception {
    save(PACK, pack(TestJar.driver("disk", "1"), TestJar.driver("net", "1")));
    plug("disk");
    plug("net");
    Probe.failOn("attach disk-2");
    save(PACK, pack(TestJar.driver("disk", "2"), TestJar.driver("net", "2")));
    settle();
    assertThat(List.of(manager.on("disk"), manager.on("net"))).containsExactly("disk-1", "net-1");

    restart();
    assertThat(installed()).containsExactly("disk-1", "net-1");
    assertThat(roster.problems())
        .contains(PACK + " is ignored: one of its drivers was rolled back");
  }

  @Test
  void noDriverLoadsFromHalfAPack() throws Exception {
    FutureTask<List<String>> load =
        new FutureTask<>(
            () -> {
              source.load(source.candidates(StandInManager.node("disk")).get(0)).close();
              return installed();
            });
    SynchronousBundleListener midway =
        event -> {
          if (event.getType() == BundleEvent.INSTALLED && installed().equals(List.of("disk-1"))) {
            Thread loader = new Thread(load);
            loader.start();
            while (!load.isDone() && loader.getState() != Thread.State.TIMED_WAITING) {
              LockSupport.parkNanos(1_000_000);
            }
          }
        };
    context.addBundleListener(midway);
    save(PACK, pack(TestJar.driver("disk", "1"), TestJar.driver("net", "1")));
    assertThat(load.get(60, TimeUnit.SECONDS)).containsExactly("disk-1", "net-1");
  }
}
