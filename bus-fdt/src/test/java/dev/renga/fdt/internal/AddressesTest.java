package dev.renga.fdt.internal;

import static dev.renga.fdt.internal.Boards.node;
import static dev.renga.fdt.internal.Boards.reason;
import static dev.renga.fdt.internal.Boards.spec;
import static dev.renga.fdt.internal.Boards.tree;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.renga.fdt.FdtRange;
import dev.renga.node.MemoryWindow;
import java.util.List;
import org.junit.jupiter.api.Test;

class AddressesTest {
  private static final String SOC =
      """
      soc { #address-cells = <1>; #size-cells = <1>;
        ranges = <0x7e000000 0x20000000 0x2000000>;
        uart { reg = <0x7e201000 0x200>; };
        last { reg = <0x7fffffff 1>; };
        stray { reg = <0x80000000 0x10>; };
        named { reg = <0x10 4>, <0x7e000010 4>, <0x7e000020 4>; reg-names = "lost", "kept"; };
        same { #address-cells = <1>; #size-cells = <1>; ranges; dev { reg = <0x7e000100 8>; }; };
        own { #address-cells = <1>; #size-cells = <1>; dev { reg = <0x7e000100 8>; }; };
        i2c { #address-cells = <1>; #size-cells = <0>; ranges; dev { reg = <0x50>; }; };
        plain { ranges = <1 0 0x7e100000 0x1000>; dev { reg = <1 0x20 8>; }; };
      };
      """;

  private static final String PCI =
      """
      soc { #address-cells = <1>; #size-cells = <1>; ranges = <0 0x40000000 0x10000000>;
        pci { device_type = "pci"; #address-cells = <3>; #size-cells = <2>;
          ranges = <0x01000000 0 0 0x100000 0 0x10000>, <0x43000000 0 0 0x200000 0 0x10000>,
                   <0x02000000 0 0x20000 0x70000000 0 0x1000>;
          function { reg = <0x800 0 0 0 0>, <0x02000810 0 0 0 0x100>, <0x81000800 0 0x3f8 0 8>; };
          bridge { #address-cells = <1>; #size-cells = <1>;
            ranges = <0 0x82000800 0 0x4000 0x1000>;
            dev { reg = <0x10 4>; };
          };
        };
      };
      """;

  private static MemoryWindow window(long address, long size) {
    return new MemoryWindow("", address, size);
  }

  @Test
  void regIsTranslatedThroughRanges() throws Exception {
    Tree tree = tree(SOC);
    assertThat(spec(tree, "/soc/uart").memory()).containsExactly(window(0x20201000, 0x200));
    assertThat(spec(tree, "/soc/last").memory()).containsExactly(window(0x21ffffff, 1));
    assertThat(reason(tree, "/soc/uart")).isEmpty();
  }

  @Test
  void emptyRangesLeavesAddressesUnchanged() throws Exception {
    assertThat(spec(tree(SOC), "/soc/same/dev").memory()).containsExactly(window(0x20000100, 8));
  }

  @Test
  void busWithoutRangesOrSizesIsNotMemoryMapped() throws Exception {
    Tree tree = tree(SOC);
    for (String path : List.of("/soc/own/dev", "/soc/i2c/dev")) {
      assertThat(spec(tree, path).memory()).isEmpty();
      assertThat(reason(tree, path)).isEmpty();
    }
  }

  @Test
  void regOutsideEveryRangeGivesNoWindowAndSaysSo() throws Exception {
    Tree tree = tree(SOC);
    assertThat(spec(tree, "/soc/stray").memory()).isEmpty();
    assertThat(reason(tree, "/soc/stray"))
        .isEqualTo("address 0x80000000 lies outside the ranges of /soc");
  }

  @Test
  void namesStayWithTheirEntriesWhenOneIsLeftOut() throws Exception {
    assertThat(spec(tree(SOC), "/soc/named").memory())
        .containsExactly(new MemoryWindow("kept", 0x20000010, 4), window(0x20000020, 4));
  }

  @Test
  void missingCellCountsAreTwoAndOneAndNotInherited() throws Exception {
    assertThat(spec(tree(SOC), "/soc/plain/dev").memory()).containsExactly(window(0x20100020, 8));
  }

  @Test
  void pciRangesKeepTheirFlagsAndReachTheCpu() throws Exception {
    assertThat(node(tree(PCI), "/soc/pci").ranges())
        .extracting(FdtRange::childAddress, FdtRange::cpuAddress, FdtRange::size)
        .containsExactly(
            tuple(List.of(0x01000000L, 0L, 0L), 0x40100000L, 0x10000L),
            tuple(List.of(0x43000000L, 0L, 0L), 0x40200000L, 0x10000L));
  }

  @Test
  void pciAddressesMatchBySpaceWhateverTheOtherFlags() throws Exception {
    assertThat(spec(tree(PCI), "/soc/pci/bridge/dev").memory())
        .containsExactly(window(0x40204010, 4));
  }

  @Test
  void pciFunctionGetsWindowsOnlyForFixedAddresses() throws Exception {
    assertThat(spec(tree(PCI), "/soc/pci/function").memory())
        .containsExactly(window(0x401003f8, 8));
  }

  @Test
  void addressesNeverWrapAt64Bits() throws Exception {
    Tree tree =
        Boards.parse(
            Boards.compile(
                """
                / { #address-cells = <2>; #size-cells = <2>;
                  top { reg = <0xffffffff 0xfffff000 0 0x1000>; };
                  over { reg = <0xffffffff 0xfffff000 0 0x1001>; };
                  bus { #address-cells = <1>; #size-cells = <1>;
                    ranges = <0 0xffffffff 0xfffff000 0x10000>;
                    wrapped { reg = <0x2000 4>; };
                  };
                };
                """));
    assertThat(spec(tree, "/top").memory()).containsExactly(window(-0x1000, 0x1000));
    for (String path : List.of("/over", "/bus/wrapped")) {
      assertThat(spec(tree, path).memory()).isEmpty();
      assertThat(reason(tree, path)).contains("reaches past 64 bits");
    }
  }

  @Test
  void damagedAddressPropertiesHarmOnlyTheNodesThatNeedThem() throws Exception {
    Tree tree =
        tree(
            """
            odd { reg = [01 02 03]; };
            spare { reg = <0x10 4 0x20>; };
            wide { #address-cells = <0xffffffff>; ranges; dev { reg = <1 2>; }; };
            cut { reg = <0x40 4>; ranges = <1>; dev { reg = <0 0 4>; }; };
            """);
    assertThat(reason(tree, "/odd")).isEqualTo("reg of /odd has 3 bytes, not whole cells");
    assertThat(spec(tree, "/spare").memory()).containsExactly(window(0x10, 4));
    assertThat(reason(tree, "/spare")).contains("3 cells, not whole entries of 2");
    assertThat(reason(tree, "/wide/dev")).contains("#address-cells of /wide is 4294967295");
    assertThat(spec(tree, "/cut").memory()).containsExactly(window(0x40, 4));
    assertThat(spec(tree, "/cut/dev").memory()).isEmpty();
    assertThat(reason(tree, "/cut/dev")).contains("ranges of /cut");
  }
}
