package dev.renga.console.internal;

import static dev.renga.console.internal.Console.node;
import static dev.renga.console.internal.Console.parse;
import static dev.renga.console.internal.Console.rule;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.console.Output;
import dev.renga.devfs.CharDevice;
import dev.renga.node.Attributes;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Rule;
import jakarta.json.JsonArray;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.apache.felix.service.command.CommandSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class DriverCommandsTest {
  @RegisterExtension final Console console = new Console();

  @Test
  void listGivesTheAgreedShapeAndItsTextHasTheProblems() throws Exception {
    console.roster.add(rule("uart", "x"), context -> {});
    console.roster.add(rule("uart", "x").withScore(1), context -> {});
    console.plug("a", "x");
    console.plug("b", "x");
    console.roster.problems.add("x.jar is no bundle");
    JsonArray drivers = console.json("driver:list").asJsonArray();
    assertThat(drivers.getJsonObject(0))
        .containsAllEntriesOf(
            parse(
                    """
        {"name": "uart", "bundleId": 1, "version": "0.0.0", "bundleState": "ACTIVE",
         "enabled": true, "nodes": ["/a", "/b"]}
        """)
                .asJsonObject());
    assertThat(drivers.getJsonObject(1).getJsonArray("nodes")).isEmpty();
    assertThat(console.run("driver:list"))
        .contains("/a and 1 more", "Problems\n  x.jar is no bundle");
    assertThat(console.run("driver:info art"))
        .contains("1 demo.uart, ACTIVE", "2 demo.uart", "bus=demo; compatible=x; score=100");
    assertThat(console.json("driver:info uart").asJsonObject().getJsonArray("otherVersions"))
        .containsExactly(drivers.get(1));
  }

  @Test
  void driverNamedNullIsDisabledAndEnabledOnReturn() throws Exception {
    console.publish("null", "null", new CharDevice() {});
    assertThat(console.run("driver:disable null")).isEmpty();
    assertThat(console.rig.devfs().list()).isEmpty();
    console.run("driver:enable null");
    assertThat(console.rig.devfs().find("null")).isPresent();
  }

  @Test
  void driverIsFoundByItsEndOrTheNearestIsNamed() throws Exception {
    console.roster.add(rule("virtio-block", "x"), context -> {});
    console.session.put(Output.INTERACTIVE, true);
    console.run("driver:disable block");
    assertThat(console.err.text()).isEqualTo("virtio-block is disabled\n");
    assertThat(console.failure("driver:enable virtio-blk"))
        .isEqualTo("no driver 'virtio-blk'; did you mean virtio-block?");
  }

  @Test
  void missingGroupsNodesByWhatTellsThemApartOnTheirBus() throws Exception {
    console.roster.add(rule("uart", "uart"), context -> {});
    console.roster.add(
        Rule.forDriver("disk").where("bus", "ids").where("device", 2), context -> {});
    NodeHandle soc = console.plug("soc", "simple-bus");
    soc.register(node("uart", "uart").build());
    soc.register(node("t0", "acme,timer", "timer").build());
    soc.register(node("t1", "acme,timer").mode(NodeSpec.Mode.DESCRIBED).build());
    soc.register(node("t2", "acme,timer").mode(NodeSpec.Mode.DISABLED).build());
    soc.register(node("chosen").build());
    soc.register(
        NodeSpec.builder("rng", Attributes.ofBus("ids").with("vendor", 9).with("device", 0x1005))
            .build());
    soc.register(
        NodeSpec.builder("novel", Attributes.ofBus("new").with("label", "x").with("id", 3))
            .build());
    assertThat(console.run("driver:missing"))
        .isEqualTo(
            """
        Provide-Capability: renga.driver; driver=NAME; bus=demo; compatible="acme,timer"
          /soc/t0
          /soc/t1
        Provide-Capability: renga.driver; driver=NAME; bus=ids; device=0x1005
          /soc/rng
        Provide-Capability: renga.driver; driver=NAME; bus=new; id=3
          /soc/novel
        """);
    assertThat(console.json("driver:missing").asJsonArray().getValue("/1/match"))
        .isEqualTo(parse("{\"bus\": \"ids\", \"device\": 4101}"));
  }

  @Test
  void claimHoldsTheNodeUntilInterruptedAndRefusesASecond() throws Exception {
    CountDownLatch attaches = new CountDownLatch(2);
    console.roster.add(rule("x", "x"), context -> attaches.countDown());
    console.plug("a", "x");
    console.session.put(Output.INTERACTIVE, true);
    console.start("driver:claim a");
    console.out.await("claimed /a from x; Ctrl-C releases it\n");
    assertThat(console.rig.node("a").driver()).isEmpty();

    CommandSession other = console.processor.createSession(console.session);
    assertThatThrownBy(() -> other.execute("driver:claim a"))
        .hasMessageStartingWith("/a is claimed already");

    console.pressControlC();
    assertThat(attaches.await(60, TimeUnit.SECONDS)).isTrue();
  }
}
