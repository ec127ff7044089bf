package dev.renga.fdt.internal;

import static dev.renga.fdt.internal.Boards.node;
import static dev.renga.fdt.internal.Boards.reason;
import static dev.renga.fdt.internal.Boards.spec;
import static dev.renga.fdt.internal.Boards.tree;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.fdt.FdtNode;
import dev.renga.node.Attributes;
import dev.renga.node.MemoryWindow;
import dev.renga.node.NodeSpec.Mode;
import dev.renga.testkit.OutsideProgram;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TreeTest {
  @ParameterizedTest
  @ValueSource(strings = {"disabled", "reserved", "fail", "fail-parity", ""})
  void statusTurnsOffTheNodeAndAllBeneathIt(String status) throws Exception {
    Tree tree = tree("bus { status = \"" + status + "\"; dev { status = \"okay\"; }; };");
    assertThat(spec(tree, "/bus").mode()).isEqualTo(Mode.DISABLED);
    assertThat(reason(tree, "/bus")).isEqualTo("status is \"" + status + "\"");
    assertThat(spec(tree, "/bus/dev").mode()).isEqualTo(Mode.DISABLED);
    assertThat(reason(tree, "/bus/dev")).isEqualTo("status of /bus is \"" + status + "\"");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "status = \"okay\";", "status = \"ok\";"})
  void absentOrGoodStatusLeavesTheNodeOn(String status) throws Exception {
    assertThat(spec(tree("dev { " + status + " };"), "/dev").mode()).isEqualTo(Mode.DESCRIBED);
  }

  @Test
  void controlCharactersInStatusStayOutOfTheReason() throws Exception {
    assertThat(reason(tree("dev { status = \"a\\x1b\\n\"; };"), "/dev"))
        .isEqualTo("status is \"a??\"");
  }

  @Test
  void attributesHaveTheNameWithoutItsUnitAddress() throws Exception {
    Tree tree =
        tree("uart@10 { compatible = \"acme,uart\", \"ns16550\"; device_type = \"serial\"; };");
    assertThat(spec(tree, "/uart@10").attributes())
        .isEqualTo(
            Attributes.ofBus("fdt")
                .with("fdt.path", "/uart@10")
                .with("fdt.name", "uart")
                .withTexts("compatible", List.of("acme,uart", "ns16550"))
                .with("device_type", "serial"));
  }

  @Test
  void propertiesAreReadByTypeAndCannotBeChanged() throws Exception {
    Tree tree = tree("dev { flag; one = <0xfffffffe>; two = <1 2>; compatible = [61 62]; };");
    FdtNode node = node(tree, "/dev");
    assertThat(node.propertyNames()).containsExactly("flag", "one", "two", "compatible");
    assertThat(node.has("flag")).isTrue();
    assertThat(node.cell("absent")).isEmpty();
    node.bytes("one").orElseThrow()[0] = 0;
    assertThat(node.cell("one")).hasValue(0xfffffffeL);
    assertThat(node.cells("two")).containsExactly(1L, 2L);
    assertThatThrownBy(() -> node.cell("two")).hasMessage("two of /dev has 8 bytes, not one cell");
    assertThat(spec(tree, "/dev").attributes().names()).doesNotContain("compatible");
    assertThat(reason(tree, "/dev")).isEqualTo("compatible of /dev is not a list of strings");
  }

  @Test
  void pathsMayUseAliasesAndLeaveOutAnUnambiguousUnitAddress() throws Exception {
    Tree tree =
        tree("aliases { i2c0 = &bus; loop = \"loop\"; }; bus: i2c@1 { rtc@68 {}; }; i2c@2 {};");
    assertThat(tree.find("i2c0").map(FdtNode::path)).hasValue("/i2c@1");
    assertThat(tree.find("i2c0/rtc").map(FdtNode::nodePath)).hasValue("/fdt/board/i2c@1/rtc@68");
    assertThat(tree.find("/").map(FdtNode::nodePath)).hasValue("/fdt/board");
    for (String path : List.of("/i2c", "/i2c@3", "i2c9", "loop", "")) {
      assertThat(tree.find(path)).isEmpty();
    }
  }

  @Test
  void phandlesOfBothSpellingsAreFoundUnlessTwoNodesShareOne() throws Exception {
    Tree tree =
        tree(
            """
            new { phandle = <1>; }; old { linux,phandle = <0x80000002>; };
            a { phandle = <3>; }; b { phandle = <3>; };
            """);
    assertThat(tree.byPhandle(1).map(FdtNode::path)).hasValue("/new");
    assertThat(tree.byPhandle(0x80000002L).map(FdtNode::path)).hasValue("/old");
    assertThat(tree.byPhandle(3)).isEmpty();
  }

  @Test
  void bootCpuIsTheFirstEnabledOne() throws Exception {
    Tree tree = tree("cpus { cpu-map {}; cpu@0 { status = \"disabled\"; }; cpu@1 {}; cpu@2 {}; };");
    assertThat(tree.bootCpu().map(FdtNode::path)).hasValue("/cpus/cpu@1");
  }

  @Test
  void readsTheTreeThatQemuWrites(@TempDir Path folder) throws Exception {
    Path file = folder.resolve("virt.dtb");
    OutsideProgram.require("qemu-system-riscv64", "qemu-system-misc")
        .run(
            "-machine", "virt,dumpdtb=" + file, "-bios", "none", "-nodefaults", "-display", "none");
    Tree tree = Boards.parse(Files.readAllBytes(file));

    assertThat(spec(tree, "/soc/virtio_mmio@10008000").memory())
        .containsExactly(new MemoryWindow("", 0x10008000, 0x1000));
    String plic =
        tree.byPhandle(node(tree, "/soc/pci").cells("interrupt-map").get(4)).orElseThrow().path();
    assertThat(Boards.interrupts(tree, "/soc/virtio_mmio@10008000")).containsExactly(plic + "[8]");
    assertThat(Boards.interrupts(tree, plic)).contains("/cpus/cpu@0/interrupt-controller[9]");
    FdtNode pci = node(tree, "/soc/pci");
    assertThat(pci.ranges().get(1).cpuAddress()).isEqualTo(0x40000000);
    for (long slot = 0; slot < 32; slot++) {
      for (long pin = 1; pin <= 4; pin++) {
        assertThat(pci.mapInterrupt(List.of(slot << 11, 0L, 0L), List.of(pin)).cells())
            .containsExactly(32 + (slot + pin - 1) % 4);
      }
    }
  }
}
