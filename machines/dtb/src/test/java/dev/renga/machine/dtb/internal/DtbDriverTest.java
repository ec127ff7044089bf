package dev.renga.machine.dtb.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.driver.Driver;
import dev.renga.hardware.Machine;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.roster.Rule;
import dev.renga.testkit.Conformance;
import dev.renga.testkit.FakeHardware;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

class DtbDriverTest {
  @AutoClose private final Rig rig = Rig.start("dtb");
  @TempDir private Path folder;

  private NodeInfo attach(String file) throws Exception {
    rig.add(Rule.forDriver("dtb").where("bus", "root"), new DtbDriver(file));
    rig.settle();
    return rig.node("/dtb");
  }

  private void assertFails(Path file, String cause) throws Exception {
    NodeInfo node = attach(file.toString());
    assertThat(node.state()).isEqualTo(NodeState.FAILED);
    assertThat(node.reason().orElseThrow()).contains(file + ": " + cause);
  }

  @TestFactory
  Stream<DynamicTest> conforms() throws IOException {
    Path file = Files.write(folder.resolve("board.dtb"), new byte[4]);
    return Conformance.of(new DtbDriver(file.toString()), FakeHardware::none).tests();
  }

  @Test
  void offersCopiesOfTheFileAndNoHardware() throws Exception {
    AtomicReference<Machine> machine = new AtomicReference<>();
    Driver user = context -> machine.set(context.require(Machine.class));
    rig.add(Rule.forDriver("user").where("bus", "root"), user);
    attach(Files.write(folder.resolve("a board.dtb"), new byte[] {1, 2, 3}).toString());

    machine.get().deviceTree()[0] = 9;
    assertThat(machine.get().deviceTree()).containsExactly(1, 2, 3);
    assertThat(machine.get().hardware()).isEmpty();
  }

  @Test
  void missingFileIsNamed() throws Exception {
    assertFails(folder.resolve("none.dtb"), "no such file");
  }

  @Test
  void hugeFileIsNamed() throws Exception {
    assertFails(Files.write(folder.resolve("big"), new byte[(16 << 20) + 1]), "it has over 16 MiB");
  }

  @Test
  void directoryIsNamed() throws Exception {
    assertFails(folder, "it is a directory");
  }

  @Test
  void deviceFileIsNotRead() throws Exception {
    assertFails(Path.of("/dev/zero"), "it is not a regular file");
  }

  @Test
  void unsetPropertyIsNamed() throws Exception {
    assertThat(attach(null).reason().orElseThrow()).contains("renga.machine.dtb");
  }
}
