package dev.renga.console.internal;

import static dev.renga.console.internal.Console.node;
import static dev.renga.console.internal.Console.parse;
import static dev.renga.console.internal.Console.rule;
import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.testkit.OutsideProgram;
import jakarta.json.JsonObject;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** {@code dev:tree --dot}, as Graphviz reads it. */
class DotGraphTest {
  @RegisterExtension final Console console = new Console();
  @TempDir Path folder;

  private JsonObject drawn(String command) throws Exception {
    Path file = Files.writeString(folder.resolve("tree.dot"), console.run(command));
    return parse(OutsideProgram.require("dot", "graphviz").run("-Tjson", file.toString()))
        .asJsonObject();
  }

  private static List<JsonObject> objects(JsonObject parent, String key) {
    return parent.getJsonArray(key).getValuesAs(JsonObject.class);
  }

  /** The lines of text that Graphviz draws in each box. */
  private static List<List<String>> boxes(JsonObject graph) {
    return objects(graph, "objects").stream()
        .map(
            box ->
                objects(box, "_ldraw_").stream()
                    .filter(step -> step.containsKey("text"))
                    .map(step -> step.getString("text"))
                    .toList())
        .toList();
  }

  @Test
  void drawsChildrenAndSuppliersWithinTheSubtree() throws Exception {
    console.roster.add(rule("osc", "acme,osc"), context -> context.offer(Runnable.class, () -> {}));
    console.roster.add(
        rule("tty", "acme,uart"), context -> context.require("/soc/clock", Runnable.class));
    NodeHandle soc = console.plug("soc");
    soc.register(node("clock", "acme,osc").build());
    soc.register(node("uart", "acme,uart").build());
    soc.register(node("spare").mode(NodeSpec.Mode.DISABLED).reason("off").build());

    JsonObject graph = drawn("dev:tree soc --dot");
    assertThat(boxes(graph))
        .containsExactly(
            List.of("soc"),
            List.of("clock", "osc"),
            List.of("uart", "tty"),
            List.of("spare", "(disabled)"));
    assertThat(objects(graph, "edges"))
        .map(edge -> edge.getInt("tail") + ">" + edge.getInt("head") + edge.getString("style", ""))
        .containsExactlyInAnyOrder("0>1", "0>2", "0>3", "2>1dashed");
    assertThat(console.run("dev:tree uart --dot")).doesNotContain("->");
  }

  @Test
  void aNameIsDrawnAsItIs() throws Exception {
    String name = "a\"]; x -> y; \\N &lt;<b>{é}\\";
    console.plug(name);
    console.plug("two\nlines");
    console
        .rig
        .manager()
        .register(node("long").mode(NodeSpec.Mode.BROKEN).reason("\1".repeat(20_000)).build());
    assertThat(boxes(drawn("dev:tree --dot")))
        .containsExactly(
            List.of("/"), List.of(name), List.of("two\\nlines"), List.of("long", "(failed)"));
  }

  @Test
  void dotAndJsonExcludeEachOther() {
    assertThat(console.failure("dev:tree --dot --json")).contains("exclude each other");
  }
}
