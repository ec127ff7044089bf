package dev.renga.console.internal;

import static dev.renga.console.internal.Console.node;
import static dev.renga.console.internal.Console.parse;
import static dev.renga.console.internal.Console.rule;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.console.Output;
import dev.renga.devfs.CharDevice;
import dev.renga.driver.DeclinedException;
import dev.renga.manager.NodeState;
import dev.renga.node.Attributes;
import dev.renga.node.InterruptSpec;
import dev.renga.node.MemoryWindow;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.node.Value;
import jakarta.json.JsonArray;
import jakarta.json.JsonObject;
import java.io.IOException;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class DevCommandsTest {
  @RegisterExtension final Console console = new Console();

  private void plugBoard() {
    console.roster.add(
        rule("uart", "acme,uart"), context -> context.publish("tty/#", new CharDevice() {}));
    console.roster.add(
        rule("slot", "acme,slot"),
        context -> {
          throw new DeclinedException("it is empty");
        });
    NodeHandle soc = console.plug("soc", "simple-bus");
    soc.register(node("uart@1000", "acme,uart").build());
    soc.register(node("slot@2000", "acme,slot").build());
    soc.register(node("timer@3000", "acme,timer").build());
    soc.register(
        node("uart@4000", "acme,uart")
            .mode(NodeSpec.Mode.DISABLED)
            .reason("status is disabled")
            .build());
    soc.register(node("uart@5000", "acme,uart").mode(NodeSpec.Mode.DESCRIBED).build());
    console.plug("chosen");
  }

  @Test
  void treeShowsDriversAndOnlyTheStatesThatTellSomething() throws Exception {
    plugBoard();
    assertThat(console.run("dev:tree"))
        .isEqualTo(
            """
        /
        ├─ soc
        │  ├─ uart@1000   uart  /dev/tty/0
        │  ├─ slot@2000         declined: slot: it is empty
        │  ├─ timer@3000        no driver
        │  ├─ uart@4000         disabled: status is disabled
        │  └─ uart@5000         candidates: uart
        └─ chosen
        """);
  }

  @Test
  void treeIsAsciiInThePosixLocale() throws Exception {
    console.useEncoding("ANSI_X3.4-1968");
    console.plug("a").register(node("é").build());
    console.plug("b");
    assertThat(console.run("dev:tree")).startsWith("/\n|- a ").contains("|  `- \\u00e9", "`- b");
  }

  @Test
  void longReasonWrapsOnAScreenAndStaysOneLineInAPipe() throws Exception {
    String reason = "word ".repeat(30).strip();
    console.rig.manager().register(node("a").mode(NodeSpec.Mode.BROKEN).reason(reason).build());
    console.plug("b");
    console.session.put(Output.INTERACTIVE, true);
    console.session.put("COLUMNS", 60);
    assertThat(console.run("dev:tree").lines())
        .allMatch(line -> line.length() < 60)
        .anyMatch(line -> line.matches("│ +word.*"));
    assertThat(console.run("dev:tree | grep failed")).contains(reason);
  }

  @Test
  void treeOfAHundredThousandNodesHasALineForEach() throws Exception {
    NodeHandle bus = console.plug("bus");
    for (int i = 0; i < 100_000; i++) {
      bus.register(node("n" + i, "c" + i % 100).build());
    }
    assertThat(console.run("dev:tree").lines().count()).isEqualTo(100_002);
  }

  @Test
  void treeNestsInJson() throws Exception {
    plugBoard();
    assertThat(console.json("dev:tree soc").asJsonObject().getValue("/children/1/state"))
        .isEqualTo(parse("\"declined\""));
  }

  @Test
  void listGivesTheAgreedShapeWithUnsignedValuesIntact() throws Exception {
    console.roster.add(rule("uart", "acme,uart"), context -> {});
    Attributes attributes =
        Attributes.ofBus("demo")
            .withTexts("compatible", List.of("acme,uart"))
            .with("id", -1L)
            .with("mac", Value.Bytes.of(new byte[] {0, -1}));
    console
        .rig
        .manager()
        .register(
            NodeSpec.builder("u", attributes)
                .memory(new MemoryWindow("", Long.MIN_VALUE, 0x1000))
                .interrupt(new InterruptSpec("", "/intc", "/board/intc", List.of(11L, -1L)))
                .build());
    JsonArray nodes = console.json("dev:list").asJsonArray();
    assertThat(nodes.getJsonObject(0).isNull("parent")).isTrue();
    assertThat(nodes.getJsonObject(1))
        .containsAllEntriesOf(
            parse(
                    """
        {"path": "/u", "parent": "/",
         "attributes": {"bus": "demo", "compatible": ["acme,uart"], "id": 18446744073709551615,
                        "mac": "[00ff]", "path": "/u"},
         "state": "attached", "driver": "uart", "reason": null, "candidates": ["uart"],
         "devfs": [], "memory": [{"address": "0x8000000000000000", "size": "0x1000"}],
         "interrupts": [{"controller": "/intc", "cells": [11, 18446744073709551615]}]}
        """)
                .asJsonObject());
    assertThat(console.json("dev:info u")).isEqualTo(nodes.get(1));
    assertThat(console.run("dev:info u"))
        .contains("id = 0xffffffffffffffff", "0x8000000000000000 size 0x1000", "at /board/intc");
  }

  @Test
  void anyTextFromADeviceIsHarmlessOnScreenAndExactInJson() throws Exception {
    Random random = new Random(7);
    for (int i = 0; i < 200; i++) {
      StringBuilder text = new StringBuilder("\u001b[2J\n\u009b\u202e");
      random.ints(12, 0, i % 2 == 0 ? 0x100 : 0x10000).forEach(unit -> text.append((char) unit));
      console
          .rig
          .manager()
          .register(
              node("n" + i + "\u001b").mode(NodeSpec.Mode.BROKEN).reason(text.toString()).build());
    }
    for (String command : List.of("dev:tree", "dev:list", "dev:events", "dev:list --json")) {
      assertThat(console.run(command).replace("\n", "")).doesNotContainPattern("[\\p{Cc}\\p{Cf}]");
    }
    assertThat(console.run("dev:tree").lines()).hasSize(201);
    assertThat(console.failure("dev:info n7")).contains("n7\\u001b");
    for (JsonObject node : console.json("dev:list").asJsonArray().getValuesAs(JsonObject.class)) {
      assertThat(node.getString("reason", null))
          .isEqualTo(console.rig.node(node.getString("path")).reason().orElse(null));
    }
  }

  @Test
  void nodeIsFoundByPathThenByWholePartsThenByAnyEnd() throws Exception {
    console.plug("uart").register(node("uart").build());
    console.plug("soc").register(node("spi").build());
    console.plug("qspi");
    assertThat(console.run("dev:info /uart")).containsPattern("node +/uart\n");
    assertThat(console.run("dev:info spi")).containsPattern("node +/soc/spi\n");
    assertThat(console.run("dev:info oc/")).containsPattern("node +/soc\n");
    assertThat(console.failure("dev:info uart"))
        .isEqualTo("'uart' fits 2 nodes: /uart, /uart/uart");
  }

  @Test
  void unknownNodeGetsTheNearestNames() {
    plugBoard();
    assertThat(console.failure("dev:why tmier@3000"))
        .isEqualTo("no node 'tmier@3000'; did you mean /soc/timer@3000?");
    assertThat(console.failure("dev:why slot")).endsWith("did you mean /soc/slot@2000?");
    assertThat(console.failure("dev:why CHOSEN")).endsWith("did you mean /chosen?");
    assertThat(console.failure("dev:why ''")).startsWith("no node ''");
    assertThat(console.failure("dev:why elephant")).endsWith("dev:tree shows them all");
  }

  @Test
  void settleFailsWhenTheTimeRunsOutAndNamesWhatIsPending() throws Exception {
    CountDownLatch entered = new CountDownLatch(1);
    CountDownLatch release = new CountDownLatch(1);
    console.roster.add(
        rule("slow", "slow"),
        context -> {
          entered.countDown();
          release.await();
        });
    console.plug("a", "slow");
    entered.await();
    assertThatThrownBy(() -> console.runAtOnce("dev:settle 0.05"))
        .hasMessageStartingWith("the tree did not settle within 0.05 s: /a");
    release.countDown();
    assertThat(console.runAtOnce("dev:settle --timeout 60")).isEmpty();
    assertThat(console.rig.node("a").state()).isEqualTo(NodeState.ATTACHED);
  }

  @Test
  void restartHasAttachedAfreshWhenItReturns() throws Exception {
    AtomicInteger attaches = new AtomicInteger();
    console.roster.add(rule("x", "x"), context -> attaches.incrementAndGet());
    console.plug("a", "x");
    assertThat(console.run("dev:restart a")).isEmpty();
    assertThat(attaches).hasValue(2);
  }

  @Test
  void eventsOfANodeOutliveIt() throws Exception {
    console.roster.add(rule("x", "x"), context -> {});
    NodeHandle node = console.plug("a", "x");
    console.rig.settle();
    node.remove().toCompletableFuture().get();
    console.plug("b");
    assertThat(console.json("dev:events a").asJsonArray().getValuesAs(JsonObject.class))
        .extracting(event -> event.getString("kind"))
        .startsWith("added", "attached")
        .containsExactlyInAnyOrder("added", "attached", "detached", "removed");
    assertThat(console.run("dev:events --last 1").lines())
        .hasSize(2)
        .last()
        .asString()
        .endsWith("added  /b");
  }

  @Test
  void powerCommandsSuspendResumeAndStopTheFrameworkLast() throws Exception {
    AtomicInteger stopsAtReset = new AtomicInteger(-1);
    console.roster.add(
        rule("x", "x"),
        context -> context.onReset(() -> stopsAtReset.set(console.frameworkStops.get())));
    console.plug("a", "x");
    console.run("power:suspend");
    assertThat(console.rig.node("a").state()).isEqualTo(NodeState.SUSPENDED);
    console.run("power:resume");
    assertThat(console.rig.node("a").state()).isEqualTo(NodeState.ATTACHED);
    console.run("power:off");
    assertThat(stopsAtReset).hasValue(0);
    assertThat(console.frameworkStops).hasValue(1);
  }

  @Test
  void refusedSuspendFailsWithTheDriversWords() {
    console.roster.add(
        rule("x", "x"),
        context ->
            context.onSuspend(
                () -> {
                  throw new IOException("the motor spins");
                },
                () -> {}));
    console.plug("a", "x");
    assertThat(console.failure("power:suspend")).contains("/a", "the motor spins");
  }
}
