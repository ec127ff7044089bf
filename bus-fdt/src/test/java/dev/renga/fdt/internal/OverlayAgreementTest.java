package dev.renga.fdt.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.fdt.internal.BlobParser.RawNode;
import dev.renga.testkit.OutsideProgram;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Overlays give the tree that fdtoverlay gives. */
class OverlayAgreementTest {
  @TempDir Path folder;

  /** Every node and property, in no order. */
  private static Map<String, String> flatten(RawNode root) {
    Map<String, String> flat = new TreeMap<>();
    for (Draft node : Draft.of(root).all()) {
      flat.put(node.path, "");
      node.properties.forEach((k, v) -> flat.put(node.path + ":" + k, HexFormat.of().formatHex(v)));
    }
    return flat;
  }

  private void assertAgreement(String board, List<String> overlays) throws Exception {
    byte[] base = Boards.compile(board, "-@");
    Path result = folder.resolve("result.dtb");
    List<String> arguments = new ArrayList<>(List.of("-o", result.toString(), "-i"));
    arguments.add(Files.write(folder.resolve("base.dtb"), base).toString());
    Draft ours = Draft.of(BlobParser.parse(base).root());
    for (String source : overlays) {
      byte[] blob = Boards.compile("/plugin/;\n" + source, "-@");
      arguments.add(Files.write(folder.resolve(arguments.size() + ".dtbo"), blob).toString());
      new Overlay("test", blob, 0).applyTo(ours);
    }
    OutsideProgram.require("fdtoverlay", "device-tree-compiler")
        .run(arguments.toArray(String[]::new));
    assertThat(flatten(ours.finish()))
        .as("%s with %s", board, overlays)
        .isEqualTo(flatten(BlobParser.parse(Files.readAllBytes(result)).root()));
  }

  @Test
  void onAliasesShortNamesAndFragmentsThatBuildOnEachOther() throws Exception {
    assertAgreement(
        """
        / { aliases { bus = "/soc"; };
          soc { pic: pic@1 { }; uart@1 { a = <1>; }; uart@2 { }; };
        };""",
        List.of(
            """
            / { fragment@0 { target-path = "bus/uart"; __overlay__ { a = <2>; one: x { }; }; };
              fragment@1 { target-path = "/soc"; three: __overlay__ { two: uart@3 { }; uart { b; }; }; };
              fragment@2 { target = <&two>; __overlay__ { c = "s", <&pic 7 &one>; }; };
              fragment@3 { target-path = "/"; __overlay__ { four: top { }; }; };
              outside: notes { };
            };""",
            "&three { d = <&four>; }; &{/soc/uart} { e = <&two>; };"));
  }

  static IntStream seeds() {
    return IntStream.range(0, Integer.getInteger("renga.test.overlays", 40));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void onRandomStacks(int seed) throws Exception {
    Sources sources = new Sources(new Random(seed * 7919L));
    String board = "/ { root: first { }; " + sources.body("", 3) + "};";
    assertAgreement(board, Stream.generate(sources::overlay).limit(1 + seed % 3).toList());
  }

  /** Writes a board and overlays that refer to it, to earlier overlays and to themselves. */
  private static final class Sources {
    private final Random random;
    private final List<String> paths = new ArrayList<>(List.of("/first"));
    private final Map<String, String> pathByLabel = new LinkedHashMap<>(Map.of("root", "/first"));
    private int serial;

    Sources(Random random) {
      this.random = random;
    }

    String overlay() {
      // dtc folds a fragment for one of the overlay's own labels into the node that has it.
      List<String> earlier = List.copyOf(pathByLabel.keySet());
      StringBuilder source = new StringBuilder();
      for (int fragments = 1 + random.nextInt(4); fragments > 0; fragments--) {
        String label = pick(earlier);
        boolean byLabel = random.nextBoolean();
        String path = byLabel ? pathByLabel.get(label) : pick(paths);
        source.append(byLabel ? "&" + label : "&{" + path + "}");
        source.append(" { ").append(properties()).append(body(path, 2)).append("};\n");
      }
      return source.toString();
    }

    /** Children: new ones, some of them labelled, and now and then one that is there already. */
    String body(String path, int depth) {
      StringBuilder source = new StringBuilder();
      for (String old : List.copyOf(paths)) {
        if (old.matches(path + "/[^/]+") && !path.isEmpty() && random.nextInt(3) == 0) {
          source.append(old.substring(path.length() + 1)).append(" { " + properties() + "};\n");
        }
      }
      for (int count = depth == 0 ? 0 : random.nextInt(4); count > 0; count--) {
        String name = "n" + random.nextInt(3) + "@" + ++serial;
        paths.add(path + "/" + name);
        if (random.nextBoolean()) {
          pathByLabel.put("l" + serial, path + "/" + name);
          source.append("l" + serial + ": ");
        }
        source.append(name + " { " + properties() + body(path + "/" + name, depth - 1) + "};\n");
      }
      return source.toString();
    }

    private String properties() {
      StringBuilder source = new StringBuilder();
      for (String name : List.of("a", "b", "c", "d")) {
        String label = "&" + pick(List.copyOf(pathByLabel.keySet()));
        source.append(
            switch (random.nextInt(7)) {
              case 0 -> name + "; ";
              case 1 -> name + " = <" + random.nextInt(9) + ">; ";
              case 2 -> name + " = <1 " + label + " 2 " + label + ">; ";
              case 3 -> name + " = \"" + "x".repeat(random.nextInt(4)) + "\", <" + label + ">; ";
              default -> "";
            });
      }
      return source.toString();
    }

    private String pick(List<String> choices) {
      return choices.get(random.nextInt(choices.size()));
    }
  }
}
