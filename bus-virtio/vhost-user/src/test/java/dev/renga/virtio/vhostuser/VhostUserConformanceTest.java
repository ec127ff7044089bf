package dev.renga.virtio.vhostuser;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.renga.devfs.BlockHandle;
import dev.renga.driver.Driver;
import dev.renga.drivers.virtioblock.BlockDriver;
import dev.renga.node.Attributes;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Rule;
import dev.renga.testkit.Conformance;
import dev.renga.testkit.FakeHardware;
import dev.renga.testkit.Rig;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@EnabledOnOs(OS.LINUX)
class VhostUserConformanceTest {
  @TempDir Path folder;

  private NodeHandle plug(Rig rig, Rule rule, Driver driver) {
    rig.add(Rule.forDriver("virtio-block").where("bus", "virtio"), new BlockDriver());
    Attributes attributes =
        Attributes.ofBus("vhost-user")
            .with("socket", folder.resolve("s").toString())
            .with("answer-millis", 10_000)
            .with("memory-mib", 8);
    return FakeHardware.node(NodeSpec.builder("v", attributes).build()).plug(rig, rule, driver);
  }

  /** The fake back end serves no ring, so the I/O asks only for the size. */
  @TestFactory
  Stream<DynamicTest> conforms() {
    FakeBackEnd backEnd = new FakeBackEnd(folder.resolve("s"));
    return Conformance.<FakeHardware>of(new VhostUserDriver(), () -> this::plug)
        .exercising(
            (devfs, device) -> {
              try (BlockHandle disk = devfs.openBlock("disk/virtio/0/raw")) {
                assertThat(disk.size()).isEqualTo(1 << 20);
              }
            })
        .tests()
        .onClose(() -> assertThatCode(backEnd::close).doesNotThrowAnyException());
  }
}
