package dev.renga.fdt.internal;

import static dev.renga.fdt.internal.Boards.interrupts;
import static dev.renga.fdt.internal.Boards.node;
import static dev.renga.fdt.internal.Boards.reason;
import static dev.renga.fdt.internal.Boards.spec;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.node.InterruptSpec;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InterruptsTest {
  private static Tree tree(String content) throws Exception {
    return Boards.tree(
        """
        interrupt-parent = <&gic>;
        gic: gic { interrupt-controller; #interrupt-cells = <3>; interrupts = <1 9 4>; };
        pic: pic { interrupt-controller; #interrupt-cells = <2>; #address-cells = <1>; };
        """
            + content);
  }

  @Test
  void interruptParentOnTheRootServesEveryDepth() throws Exception {
    Tree tree =
        tree("a { b { dev { interrupts = <0 5 4 0 6 1>; interrupt-names = \"rx\"; }; }; };");
    assertThat(spec(tree, "/a/b/dev").interrupts())
        .containsExactly(
            new InterruptSpec("rx", "/gic", "/fdt/board/gic", List.of(0L, 5L, 4L)),
            new InterruptSpec("", "/gic", "/fdt/board/gic", List.of(0L, 6L, 1L)));
    assertThat(interrupts(tree, "/gic")).containsExactly("/gic[1, 9, 4]");
  }

  @Test
  void eachControllerSizesItsOwnSpecifiers() throws Exception {
    Tree tree = tree("dev { interrupt-parent = <&pic>; interrupts = <1 2 3 4 5 0xffffffff>; };");
    assertThat(interrupts(tree, "/dev"))
        .containsExactly("/pic[1, 2]", "/pic[3, 4]", "/pic[5, 4294967295]");
  }

  @Test
  void extendedFormWins() throws Exception {
    Tree tree = tree("dev { interrupts = <0 1 4>; interrupts-extended = <&pic 7 8 &gic 0 2 4>; };");
    assertThat(interrupts(tree, "/dev")).containsExactly("/pic[7, 8]", "/gic[0, 2, 4]");
  }

  @Test
  void mapGivesNoAddressCellsToControllerThatStatesNone() throws Exception {
    Tree tree =
        tree(
            """
            bus { #address-cells = <1>; #size-cells = <0>; #interrupt-cells = <1>;
              interrupt-map = <1 1 &gic 0 10 4>, <2 1 &pic 0 11 1>, <2 2 &gic 0 12 4>;
              one { reg = <1>; interrupts = <1>; };
              two { reg = <2>; interrupts = <1 2>; };
            };
            """);
    assertThat(interrupts(tree, "/bus/one")).containsExactly("/gic[0, 10, 4]");
    assertThat(interrupts(tree, "/bus/two")).containsExactly("/pic[11, 1]", "/gic[0, 12, 4]");
  }

  @Test
  void chainedMapsMaskAndPassOnTheParentsUnitAddress() throws Exception {
    Tree tree =
        tree(
            """
            outer: outer { #address-cells = <1>; #interrupt-cells = <1>;
              interrupt-map = <0 3 &gic 0 20 4>, <9 3 &gic 0 21 4>;
            };
            inner { #address-cells = <1>; #size-cells = <0>; #interrupt-cells = <1>;
              interrupt-map-mask = <0xf0 3>;
              interrupt-map = <0 1 &outer 0 3>, <0x10 1 &outer 9 3>, <0x10 1 &outer 0 3>;
              dev { reg = <0x11f>; interrupts = <5>; };
              unplaced { interrupts = <1>; };
            };
            """);
    assertThat(interrupts(tree, "/inner/dev")).containsExactly("/gic[0, 21, 4]");
    assertThat(interrupts(tree, "/inner/unplaced")).containsExactly("/gic[0, 20, 4]");
  }

  @Test
  void controllerWithMapTakesTheInterruptAndCanMapItOn() throws Exception {
    Tree tree =
        tree(
            """
            ext: ext { interrupt-controller; #address-cells = <0>; #interrupt-cells = <1>;
              interrupt-map = <1 &gic 0 30 4>;
            };
            dev { interrupts-extended = <&ext 1>; };
            """);
    assertThat(interrupts(tree, "/dev")).containsExactly("/ext[1]");
    assertThat(node(tree, "/ext").mapInterrupt(List.of(), List.of(1L)).cells())
        .containsExactly(0L, 30L, 4L);
    assertThatThrownBy(() -> node(tree, "/ext").mapInterrupt(List.of(0L), List.of(1L)))
        .hasMessage("interrupt-map of /ext takes 0 address and 1 interrupt cells");
    assertThatThrownBy(() -> node(tree, "/gic").mapInterrupt(List.of(), List.of(1L)))
        .hasMessage("interrupt-map of /gic is missing");
  }

  @Test
  void nodeThatOnlyCountsCellsHandsInterruptsOn() throws Exception {
    Tree tree = tree("bus { #interrupt-cells = <3>; dev { interrupts = <0 1 4>; }; };");
    assertThat(interrupts(tree, "/bus/dev")).containsExactly("/gic[0, 1, 4]");
  }

  @Test
  void entriesBeforeTheDamageInMapStillServe() throws Exception {
    Tree tree =
        tree(
            """
            bus { #address-cells = <0>; #interrupt-cells = <1>;
              interrupt-map = <1 &gic 0 1 4>, <2 &gic 0>;
              good { interrupts = <1>; };
              bad { interrupts = <2>; };
            };
            """);
    assertThat(interrupts(tree, "/bus/good")).containsExactly("/gic[0, 1, 4]");
    assertThat(reason(tree, "/bus/bad")).isEqualTo("interrupt-map of /bus ends inside an entry");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          interrupt-parent = <0x77>; interrupts = <1>;  | names phandle 0x77, which no node has
          interrupt-parent = <&dev>; interrupts = <1>;  | form a loop
          interrupts-extended = <&pic 1 2 &loop 1>;     | form a loop
          interrupts-extended = <&loop 2>;              | has no entry for <0x2>
          interrupts-extended = <&pic 1 2 &gic 1>;      | ends inside a specifier for /gic
          interrupts-extended = <&dev 1>;               | #interrupt-cells of /dev is missing
          interrupts-extended = <&mask 1>;              | interrupt-map-mask of /mask has 1 cells
          interrupts = <1 2>;                           | not whole entries of 3
          interrupts = [01];                            | not whole cells
          """)
  void damagedInterruptsAreDroppedAndTheRestOfTheNodeStays(String properties, String reason)
      throws Exception {
    Tree tree =
        tree(
            """
            loop: loop { #address-cells = <0>; #interrupt-cells = <1>; interrupt-map = <1 &loop 1>; };
            mask: mask { #interrupt-cells = <1>; interrupt-map-mask = <1>; interrupt-map; };
            other { interrupts = <0 1 4>; };
            dev: dev { reg = <0x10 4>; %s };
            """
                .formatted(properties));
    assertThat(interrupts(tree, "/dev")).isEmpty();
    assertThat(reason(tree, "/dev")).contains(reason);
    assertThat(spec(tree, "/dev").memory()).hasSize(1);
    assertThat(interrupts(tree, "/other")).containsExactly("/gic[0, 1, 4]");
  }
}
