package dev.renga.fdt.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.fdt.FdtNode;
import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DmaArena;
import dev.renga.hardware.DmaSpace;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.Machine;
import dev.renga.manager.NodeState;
import dev.renga.node.MemoryWindow;
import dev.renga.roster.Rule;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Overlays on a running tree. */
class OverlayTest {
  private static final String BOARD =
      """
      / { #address-cells = <1>; #size-cells = <1>;
        pic: pic { interrupt-controller; #interrupt-cells = <1>; };
        soc: soc { #address-cells = <1>; #size-cells = <1>; ranges = <0 0x1000 0x100>;
          a: a@10 { compatible = "acme,dev"; reg = <0x10 8>; interrupts-extended = <&pic 1>; };
          b: b@20 { compatible = "acme,dev"; reg = <0x20 8>; status = "disabled"; };
        };
        far { compatible = "acme,dev"; };
      };
      """;
  private static final String ADD_C =
      "&soc { c: c@30 { compatible = \"acme,dev\"; reg = <0x30 8>; }; };";

  @TempDir Path folder;
  @AutoClose private final Rig rig = Rig.start();
  private final List<String> attaches = new CopyOnWriteArrayList<>();
  private volatile byte[] board;
  private volatile String run = "first";
  private volatile Bus bus;

  private final class Board implements Machine, Machine.Hardware, AddressSpace {
    private final DmaSpace dma = new DmaArena(ByteBuffer.allocateDirect(8), 0);

    @Override
    public byte[] deviceTree() {
      return board;
    }

    @Override
    public Optional<Hardware> hardware() {
      return Optional.of(this);
    }

    @Override
    public AddressSpace addressSpace() {
      return this;
    }

    @Override
    public DmaSpace dma() {
      return dma;
    }

    @Override
    public InterruptController cpuInterrupts() {
      throw new UnsupportedOperationException();
    }

    @Override
    public long read(long address, int width) {
      return 0;
    }

    @Override
    public void write(long address, int width, long value) {}
  }

  @BeforeEach
  void boot() throws Exception {
    board = Boards.compile(BOARD, "-@");
    rig.add(
        Rule.forDriver("probe").where("compatible", "acme,dev"),
        context -> attaches.add(context.bus(FdtNode.class).name()));
    rig.add(
        Rule.forDriver("fdt").where("bus", "root"),
        context -> bus = new Bus(context, new Board(), new OverlayStore(folder.resolve("o"), run)));
    attached();
  }

  /** The nodes that were attached since the last call. */
  private List<String> attached() {
    rig.settle();
    List<String> names = attaches.stream().sorted().toList();
    attaches.clear();
    return names;
  }

  private static byte[] overlay(String source) throws Exception {
    return Boards.compile("/plugin/;\n" + source, "-@");
  }

  private List<String> apply(String name, String source) throws Exception {
    bus.apply(name, overlay(source));
    return attached();
  }

  private List<String> listing() {
    rig.settle();
    return rig.manager().nodes().stream()
        .map(n -> n.attributes() + " " + n.path() + n.state() + n.memory() + n.interrupts())
        .toList();
  }

  @Test
  void onlyAddedAndChangedNodesAttachAndRemovalRestoresTheTree() throws Exception {
    List<String> before = listing();
    assertThat(apply("x", ADD_C + "&b { status = \"okay\"; }; &{/} { model = \"new\"; };"))
        .containsExactly("b@20", "c@30");
    assertThat(rig.node("c@30").memory()).containsExactly(new MemoryWindow("", 0x1030, 8));
    bus.remove("x");
    assertThat(attached()).isEmpty();
    assertThat(listing()).isEqualTo(before);
  }

  @Test
  void changeAboveReachesTheNodesThatDependOnIt() throws Exception {
    assertThat(apply("moved", "&soc { ranges = <0 0x2000 0x100>; };")).containsExactly("a@10");
    assertThat(rig.node("a@10").memory().get(0).address()).isEqualTo(0x2010);
    assertThat(apply("tuned", "&a { speed = <9600>; };")).containsExactly("a@10");
    assertThat(apply("same", "&a { speed = <9600>; };")).isEmpty();
    assertThat(apply("off", "&soc { status = \"disabled\"; };")).isEmpty();
    assertThat(rig.node("a@10").state()).isEqualTo(NodeState.DISABLED);
  }

  @Test
  void nodeThatIsLabelledAgainKeepsItsPhandle() throws Exception {
    String source = "&{/} { again: pic { }; d { interrupts-extended = <&again 5>; }; };";
    assertThat(apply("x", source)).isEmpty();
    assertThat(rig.node("d").interrupts().get(0).controller()).isEqualTo("/pic");
    assertThat(rig.node("a@10").interrupts()).hasSize(1);
  }

  @Test
  void overlayThatAnotherNeedsStaysAndAnIndependentOneGoesQuietly() throws Exception {
    apply("bottom", "&{/} { z: z { }; };");
    apply("middle", ADD_C);
    apply("top", "&c { speed = <1>; };");
    assertThatThrownBy(() -> bus.remove("middle"))
        .hasMessageContaining("overlay top depends on it");
    bus.remove("bottom");
    assertThat(attached()).isEmpty();
    assertThat(bus.overlays()).extracting(Overlay::name).containsExactly("middle", "top");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          &nope { x; };                                             | label nope, which the tree
          &{/nope} { x; };                                          | is for /nope, which the tree
          / { f { __overlay__ { }; }; };                            | neither a target nor
          / { f { target = <99>; __overlay__ { }; }; };             | phandle 0x63
          / { f { }; __local_fixups__ { f { x = <0>; }; }; };       | where there is no cell
          / { __local_fixups__ { gone { }; }; };                    | does not have
          / { __fixups__ { pic = "nonsense"; }; };                  | names no place
          / { f { x = <1>; }; __fixups__ { pic = "/f:x:1"; }; };    | offset 1 in x of /f
          / { __symbols__ { l = "/gone/__overlay__/x"; }; };        | label l stands for no node
          &soc { d { phandle = <0xfffffffe>; }; };                  | too large
          """)
  void badOverlayChangesNothingEvenAfterGoodFragment(String source, String reason)
      throws Exception {
    List<String> before = listing();
    int events = rig.manager().events().size();
    String good = "/ { good { target-path = \"/far\"; __overlay__ { x; }; }; };";
    byte[] blob = overlay(good + source);
    assertThatThrownBy(() -> bus.apply("bad", blob)).hasMessageContaining(reason);
    assertThat(listing()).isEqualTo(before);
    assertThat(rig.manager().events()).hasSize(events);
    assertThat(bus.overlays()).isEmpty();
  }

  @Test
  void boardIsNoOverlayAndNameIsTakenOnce() throws Exception {
    assertThatThrownBy(() -> bus.apply("x", board)).hasMessageContaining("no fragments");
    apply("x", ADD_C);
    assertThatThrownBy(() -> apply("x", ADD_C)).hasMessageContaining("already applied");
  }

  @Test
  void damagedOverlayIsRefusedOrComesOffWithoutTrace() throws Exception {
    byte[] sound = overlay(ADD_C + "&a { peer = <&c &pic>; };");
    List<String> listed = listing();
    Random random = new Random(1);
    int refused = 0;
    for (int round = 0; round < 400; round++) {
      byte[] blob = sound.clone();
      blob[random.nextInt(blob.length)] ^= (byte) (1 << random.nextInt(8));
      try {
        bus.apply("x", blob);
      } catch (IOException e) {
        refused++;
        continue;
      }
      bus.remove("x");
    }
    assertThat(refused).isBetween(100, 390);
    assertThat(listing()).isEqualTo(listed);
    assertThat(bus.tree().find("/soc/a").orElseThrow().propertyNames())
        .containsExactly("compatible", "reg", "interrupts-extended", "phandle");
  }

  @Test
  void overlaysOutlastTheBusButNotTheRun() throws Exception {
    apply("x", ADD_C);
    List<String> before = listing();
    rig.manager().restart("/fdt");
    assertThat(listing()).isEqualTo(before);
    run = "second";
    attached();
    rig.manager().restart("/fdt");
    assertThat(attached()).containsExactly("a@10", "far");
  }

  @Test
  void overlayThatNoLongerFitsIsLeftOutWithWarning() throws Exception {
    apply("stale", ADD_C);
    apply("sound", "&{/far} { x; };");
    board = Boards.compile("/ { far { }; };");
    rig.manager().restart("/fdt");
    rig.settle();
    assertThat(rig.node("/fdt").reason().orElseThrow()).contains("stale is left out", "dtc -@");
    assertThat(bus.overlays()).extracting(Overlay::name).containsExactly("sound");
  }
}
