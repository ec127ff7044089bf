package dev.renga.itests.installing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.itests.program.Outcome;
import dev.renga.itests.program.Renga;
import dev.renga.itests.program.Running;
import dev.renga.testkit.OutsideProgram;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** Each way of docs/installing.md ends with a driver reading a disk. */
class InstallingIT {
  private static final Path CHECKOUT = Renga.DISTRIBUTION.resolve("../../..").normalize();
  private static final String SUM = "devfs:sum /dev/disk/virtio/0/raw";
  private static final String SLOW = "takes a minute; give -Dinstalls";

  @TempDir Path folder;
  private Renga renga;
  private Path disk;
  private String sum;

  @BeforeEach
  void makeADisk() throws Exception {
    renga = new Renga(folder).with("RENGA", Renga.DISTRIBUTION.toString());
    byte[] bytes = new byte[1 << 20];
    new Random(5).nextBytes(bytes);
    disk = Files.write(folder.resolve("my disk.img"), bytes);
    sum = HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
  }

  @AfterEach
  void close() {
    renga.close();
  }

  /** Makes the next runs those of this shell script. */
  private Renga script(String text) throws IOException {
    Path file = Files.createTempFile(folder, "script", ".sh");
    Files.writeString(file, "#!/bin/sh -e\nPATH=$JAVA_HOME/bin:$PATH\n" + text);
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
    return renga.using(file);
  }

  /** The first shell block under a heading of the page. */
  private static String documented(String heading) throws IOException {
    String page = Files.readString(CHECKOUT.resolve("docs/installing.md"));
    assertThat(page).contains("\n## " + heading + "\n");
    int start =
        page.indexOf("```sh\n", page.indexOf("\n## " + heading + "\n")) + "```sh\n".length();
    return page.substring(start, page.indexOf("```", start));
  }

  @Test
  void theTarballRunsReadOnlyFromAPathWithSpacesForAUserWhoIsNotRoot() throws IOException {
    Outcome outcome =
        script(
                """
                mkdir 'my programs' 'my home'
                tar xzf "$RENGA"-*.tar.gz -C 'my programs'
                chmod -R a-w 'my programs'
                trap 'chmod -R u+w "my programs"' EXIT
                as_user=
                if [ "$(id -u)" = 0 ]; then
                  chmod 755 . && chown 65534 'my home' 'my disk.img' tmp
                  as_user='setpriv --reuid=65534 --regid=65534 --clear-groups'
                fi
                HOME="$PWD/my home" RENGA_HOME= $as_user 'my programs'/renga-*/bin/renga "$@"
                """)
            .run(
                "--disk",
                "my disk.img",
                "-c",
                "install renga:virtio-rng",
                "-c",
                SUM,
                "-c",
                "dev:list");
    assertThat(outcome.succeeded()).contains(sum, "virtio-rng");
    assertThat(Files.getOwner(folder.resolve("my home/.renga/cache")).getName())
        .isNotEqualTo("root");
  }

  @Test
  void theDocumentedListRunsInAStockFelix() throws IOException {
    Running felix =
        script(
                """
                mkdir -p 'felix 7/bin' 'felix 7/bundle' 'felix 7/conf' && cd 'felix 7'
                cp "$1" bin/felix.jar
                (cd conf && jar xf ../bin/felix.jar config.properties)
                echo "renga.machine.disk.0=$2" >> conf/config.properties
                export JDK_JAVA_OPTIONS="$RENGA_JAVA_OPTS -Duser.home=.."
                """
                    + documented("In a stock Felix").replace("\njava ", "\nexec java "))
            .start(System.getProperty("renga.felix"), disk.toString());
    felix.awaitErrorLine("ATTACHED virtio-block");
    Outcome outcome = felix.endInput("dev:settle\n" + SUM + "\ndriver:list\n").awaitExit();
    // Without a terminal, Gogo's shell prints on standard error.
    assertThat(outcome.out() + outcome.err())
        .contains(sum)
        .doesNotContain("Problems", "Exception", "ERROR");
  }

  @Test
  @EnabledIfSystemProperty(named = "installs", matches = "true", disabledReason = SLOW)
  void aCloneBuildsItselfAndRuns() throws Exception {
    OutsideProgram.require("git", "git")
        .run("clone", "--quiet", "file://" + CHECKOUT, folder.resolve("my clone").toString());
    renga.using(folder.resolve("my clone/renga"));
    assertThat(renga.run("--disk", "my disk.img", "-c", SUM).succeeded()).isEqualTo(sum + "\n");
  }

  /** Karaf listens on no port here, and has no repository to download from. */
  @Test
  @EnabledIfSystemProperty(named = "installs", matches = "true", disabledReason = SLOW)
  void theFeatureRunsInKaraf() throws IOException {
    Running karaf =
        script(
                """
                KAR=$(echo "$RENGA"/../../../release/target/renga-*.kar)
                mkdir karaf && tar xzf "$1" -C karaf --strip-components=1 && cd karaf
                echo 'featuresBoot = framework, system, feature, shell, log, deployer, kar, bundle' \\
                  >> etc/org.apache.karaf.features.cfg
                echo 'org.ops4j.pax.url.mvn.repositories = ${karaf.home.uri}system@id=none' \\
                  >> etc/org.ops4j.pax.url.mvn.cfg
                echo 'karaf.shutdown.port = -1' >> etc/custom.properties
                echo "renga.machine.disk.0 = $2" >> etc/custom.properties
                export EXTRA_JAVA_OPTS="$RENGA_JAVA_OPTS -Duser.home=.."
                """
                    + documented("In Apache Karaf").replace("\nbin/karaf", "\nexec bin/karaf"))
            .start(System.getProperty("renga.karaf"), disk.toString());
    Path log = folder.resolve("karaf/data/log/karaf.log");
    Running.eventually("the disk", () -> text(log).contains("ATTACHED virtio-block"));
    Outcome outcome = karaf.endInput("dev:settle\n" + SUM + "\nshutdown -f\n").awaitExit();
    assertThat(outcome.out() + outcome.err()).contains(sum);
    assertThat(text(log)).doesNotContain("| ERROR |");
  }

  private static String text(Path file) {
    try {
      return Files.readString(file);
    } catch (IOException notYet) {
      return "";
    }
  }
}
