package dev.renga.fdt.internal;

import static dev.renga.fdt.internal.Boards.compile;
import static dev.renga.fdt.internal.Boards.parse;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.fdt.FdtNode;
import dev.renga.node.MemoryWindow;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BlobParserTest {
  /** Its root starts at 0x38, p at 0x40, a at 0x50 and b at 0x5c. The end token is at 0x6c. */
  private static final String SMALL = "/ { p = <1>; a {}; b {}; };";

  private static final String RICH =
      """
      /memreserve/ 0x1000 0x2000;
      /memreserve/ 0xffffffff00000000 0x10;
      / { #address-cells = <1>; #size-cells = <1>; interrupt-parent = <&pic>;
        pic: pic { interrupt-controller; #interrupt-cells = <2>; status = "okay"; };
        pci: pci@0 { device_type = "pci"; #address-cells = <3>; #size-cells = <2>;
          #interrupt-cells = <1>; ranges = <0x02000000 0 0 0x1000 0 0x1000>;
          interrupt-map-mask = <0x1800 0 0 7>; interrupt-map = <0 0 0 1 &pic 3 4>;
          f@0 { reg = <0x82000000 0 0 0 4>; reg-names = "x"; interrupts = <1>; };
        };
        dev@10 { compatible = "a", "b"; reg = <0x10 4>; interrupts-extended = <&pic 1 2 &pci 1>; };
      };
      """;

  private static void assertRefused(byte[] blob, String message) {
    assertThatThrownBy(() -> parse(blob))
        .isInstanceOf(UnusableDeviceException.class)
        .hasMessageContaining(message);
  }

  @Test
  void readsVersions16And17AndIgnoresWhatFollowsTheBlob() throws Exception {
    for (String version : new String[] {"-V16", "-V17"}) {
      byte[] blob = compile(RICH, version);
      Tree tree = parse(Arrays.copyOf(blob, blob.length + 100));
      assertThat(tree.root().children())
          .extracting(FdtNode::name)
          .containsExactly("pic", "pci@0", "dev@10");
      assertThat(tree.reservations())
          .containsExactly(
              new MemoryWindow("", 0x1000, 0x2000), new MemoryWindow("", -1L << 32, 0x10));
    }
  }

  @Test
  void readsLaterVersionThatIsCompatible() throws Exception {
    byte[] blob = compile(SMALL);
    ByteBuffer.wrap(blob).putInt(0x14, 18);
    assertThat(parse(blob).root().cell("p")).hasValue(1);
  }

  @Test
  void skipsWhatWasOverwrittenWithNops() throws Exception {
    byte[] blob = compile(SMALL);
    for (int at = 0x40; at < 0x5c; at += 4) {
      ByteBuffer.wrap(blob).putInt(at, 4);
    }
    Node root = parse(blob).root();
    assertThat(root.propertyNames()).isEmpty();
    assertThat(root.children()).extracting(FdtNode::name).containsExactly("b");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          0x04 | 0x1000     | 0x4: its header says 4096 bytes, but there are 114
          0x08 | 0x39       | 0x8: the structure block is not aligned
          0x0c | 0xffffffff | 0xc: the strings block starts in the header or past the end
          0x10 | 0x8        | 0x10: the memory reservation block starts in the header
          0x14 | 3          | 0x14: it needs a reader of version 3
          0x18 | 18         | 0x18: it needs a reader of version 18
          0x20 | 1          | 0x70: a name runs past its block
          0x24 | 0x7fffffff | 0x24: the structure block runs past the end
          0x24 | 0x34       | 0x6c: the structure block ends too early
          0x28 | 1          | 0x38: the list of memory reservations has no end
          0x38 | 3          | 0x38: the structure does not start with a node
          0x3c | 0x61000000 | 0x3c: the root node has a name
          0x44 | 0xfffffffc | 0x44: a property's value runs past the structure block
          0x48 | 2          | 0x48: a property's name lies outside the strings block
          0x50 | 7          | 0x50: unknown token 0x7
          0x54 | 0x2f000000 | 0x54: a node's name is empty or holds a slash
          0x54 | 0x611b0000 | 0x55: a name holds the byte 0x1b
          0x58 | 9          | 0x58: the structure ends inside a node
          0x60 | 0x61000000 | 0x60: a second node is named a
          0x6c | 2          | 0x6c: the end token does not follow the root node
          """)
  void damageIsReportedWithItsOffset(int offset, long word, String message) throws Exception {
    byte[] blob = compile(SMALL);
    ByteBuffer.wrap(blob).putInt(offset, (int) word);
    assertRefused(blob, "at offset " + message);
  }

  @Test
  void blobCutAnywhereIsRefused() throws Exception {
    byte[] blob = compile(RICH);
    for (int length = 4; length < blob.length; length++) {
      assertRefused(Arrays.copyOf(blob, length), "is damaged at offset 0x");
    }
  }

  @Test
  void wrongFilesAreNamed() {
    String source = "// A board\r\n/dts-v1/;\r\n/ { };\r\n";
    assertRefused(source.getBytes(UTF_8), "device tree source; compile it with dtc");
    assertRefused(source.getBytes(UTF_16), "device tree source; compile it with dtc");
    assertRefused(new byte[0], "the file is empty");
    assertRefused("\037\213\010\0".getBytes(ISO_8859_1), "the file is compressed");
    assertRefused("\177ELF\2".getBytes(ISO_8859_1), "an ELF program");
    assertRefused("hello\n".getBytes(UTF_8), "the file is text");
    assertRefused(new byte[100], "no magic number 0xd00dfeed");
  }

  @Test
  void treesAtTheLimitsLoadAndThoseBeyondAreRefused() throws Exception {
    assertThat(parse(compile(nested("n", 64))).find("/n".repeat(64))).isPresent();
    assertRefused(compile(nested("n", 65)), "nested over 64 deep");
    assertThat(parse(compile(nested("n".repeat(255), 4))).root().children()).hasSize(1);
    assertRefused(compile(nested("n".repeat(256), 1)), "a name has over 255 characters");
    assertRefused(compile(nested("n".repeat(255), 5)), "a path has over 1024 characters");
    assertRefused(compile(SMALL, "-S" + (Header.MAX_BYTES + 4)), "over 16 MiB");
    assertRefused(compile("/ {" + siblings(256, siblings(256, "")) + "};"), "over 65536 nodes");
  }

  private static String nested(String name, int depth) {
    return "/ {" + (name + " {").repeat(depth) + "};".repeat(depth + 1);
  }

  private static String siblings(int count, String content) {
    return IntStream.range(0, count)
        .mapToObj(i -> "n" + i + " {" + content + "};")
        .collect(Collectors.joining());
  }

  @Test
  void corruptedBlobIsRefusedWithAnOffsetOrDescribedWhole() throws Exception {
    byte[] sound = compile(RICH);
    int[] words = {0, 1, 2, 3, 4, 9, 16, 17, -1, Integer.MAX_VALUE, Integer.MIN_VALUE};
    Random random = new Random(1);
    int refused = 0;
    int faults = 0;
    for (int round = 0; round < 5000; round++) {
      byte[] blob = sound.clone();
      for (int changes = 1 + random.nextInt(3); changes > 0; changes--) {
        int at = 4 + random.nextInt(blob.length - 8);
        if (random.nextBoolean()) {
          blob[at] ^= (byte) (1 << random.nextInt(8));
        } else {
          ByteBuffer.wrap(blob).putInt(at & -4, words[random.nextInt(words.length)]);
        }
      }
      try {
        faults += nodesWithReason(parse(blob).root());
      } catch (UnusableDeviceException e) {
        assertThat(e).hasMessageContaining("at offset 0x");
        refused++;
      }
    }
    assertThat(refused).isBetween(250, 4750);
    assertThat(faults).isGreaterThan(250);
  }

  private static int nodesWithReason(Node node) {
    int own = NodeSpecs.of(node, null).reason().isPresent() ? 1 : 0;
    return own + node.childNodes().stream().mapToInt(BlobParserTest::nodesWithReason).sum();
  }
}
