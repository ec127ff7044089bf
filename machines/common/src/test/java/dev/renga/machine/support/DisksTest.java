package dev.renga.machine.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import dev.renga.manager.NodeState;
import dev.renga.roster.Rule;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DisksTest {
  @TempDir Path folder;

  private final Rig rig = Rig.start();
  private final Map<String, String> properties = new HashMap<>();

  @AfterEach
  void shutDown() {
    rig.close();
  }

  private List<Disk> boot(Rig on) {
    List<Disk> disks = new CopyOnWriteArrayList<>();
    on.add(
        Rule.forDriver("machine").where("bus", "root"),
        context -> disks.addAll(Disks.open(new Settings(properties), 3, context)));
    on.settle();
    return disks;
  }

  private String warning() {
    return rig.node("machine").reason().orElse("");
  }

  private Path give(int number, String name, int size) throws IOException {
    Path file = folder.resolve(name);
    properties.put("renga.machine.disk." + number, file.toString());
    return size < 0 ? file : Files.write(file, new byte[size]);
  }

  @ParameterizedTest
  @CsvSource({
    "missing.img, -1, , there is no such file",
    "., -1, , it is a folder",
    "/dev/null, -1, , it is not a regular file",
    "good.img/below, -1, , Not a directory",
    "empty.img, 0, , it is empty",
    "odd.img, 1000, , truncate -s %512 FILE",
    "odd.img, 1024, block-size=4096, truncate -s %4096 FILE",
    "a.img, 4096, block-size=1000, 'block-size is 1000, not 512'",
    "a.img, 4096, block-size=big, 'block-size is ''big'', not a whole number'",
    "a.img, 4096, read-only=maybe, 'read-only is ''maybe'', not true or false'"
  })
  void aBadDiskIsNamedWithItsCauseAndTheNextKeepsItsNumber(
      String name, int size, String option, String cause) throws IOException {
    Path good = give(1, "good.img", 1024);
    Path bad = give(0, name, size);
    if (option != null) {
      properties.put("renga.machine.disk.0." + option.split("=")[0], option.split("=")[1]);
    }
    List<Disk> disks = boot(rig);
    assertThat(rig.node("machine").state()).isEqualTo(NodeState.ATTACHED);
    assertThat(warning()).contains("disk 0", bad.toString(), cause).hasLineCount(1);
    assertThat(disks.get(0).image()).isEmpty();
    assertThat(disks.get(0).readOnly()).isTrue();
    assertThat(disks.get(1).image().orElseThrow().file()).isEqualTo(good);
  }

  @Test
  void aDiskGivenTwiceUnderAnotherNameIsAttachedOnce() throws IOException {
    Files.createSymbolicLink(give(1, "link.img", -1), give(0, "a.img", 512));
    assertThat(boot(rig)).extracting(disk -> disk.image().isPresent()).containsExactly(true, false);
    assertThat(warning()).contains("link.img", "given twice", "disk 0");
  }

  @Test
  void aGapInTheNumbersIsADriveWithNoMedium() throws IOException {
    give(1, "a.img", 512);
    assertThat(boot(rig)).extracting(disk -> disk.image().isPresent()).containsExactly(false, true);
    assertThat(warning()).contains("renga.machine.disk.0 names no file");
  }

  @Test
  void optionsAreReadInAnyLetterCaseAndWithStraySpaces() throws IOException {
    give(0, "a.img", 8192);
    properties.put("renga.machine.disk.0.read-only", " TRUE\r");
    properties.put("renga.machine.disk.0.block-size", "4096 ");
    Disk disk = boot(rig).get(0);
    assertThat(disk.image()).isPresent();
    assertThat(disk.readOnly()).isTrue();
    assertThat(disk.blockSize()).isEqualTo(4096);
  }

  @Test
  void aFileThatCannotBeWrittenIsAttachedReadOnly() throws IOException {
    Path file = give(0, "a.img", 512);
    assertThat(file.toFile().setReadOnly()).isTrue();
    assumeFalse(Files.isWritable(file), "needs a user who is not root");
    Disk disk = boot(rig).get(0);
    assertThat(disk.image()).isPresent();
    assertThat(disk.readOnly()).isTrue();
  }

  @Test
  void aDiskIsLockedUntilItsMachineShutsDown() throws IOException {
    give(0, "a.img", 512);
    try (Rig other = Rig.start()) {
      boot(other);
      assertThat(boot(rig).get(0).image()).isEmpty();
      assertThat(warning()).contains("a.img", "locked by another Renga or QEMU");
    }
    try (Rig later = Rig.start()) {
      assertThat(boot(later).get(0).image()).isPresent();
    }
  }

  @Test
  void withNoDiskAnImageIsMadeInTheHomeAndKept() throws IOException {
    properties.put("renga.home", folder.resolve("new home").toString());
    try (Rig first = Rig.start()) {
      boot(first).get(0).image().orElseThrow().channel().write(ByteBuffer.wrap(new byte[] {42}));
    }
    Path file = boot(rig).get(0).image().orElseThrow().file();
    assertThat(file).isEqualTo(folder.resolve("new home/disk.img")).hasSize(8 << 20);
    assertThat(Files.readAllBytes(file)[0]).isEqualTo((byte) 42);
  }

  @Test
  void moreDisksThanSlotsFailTheMachine() throws IOException {
    give(3, "a.img", 512);
    boot(rig);
    assertThat(rig.node("machine").state()).isEqualTo(NodeState.FAILED);
    assertThat(warning()).contains("4 disks were given, but this machine has slots for 3");
  }
}
