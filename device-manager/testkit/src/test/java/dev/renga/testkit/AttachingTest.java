package dev.renga.testkit;

import static dev.renga.manager.NodeState.DECLINED;
import static dev.renga.manager.NodeState.DESCRIBED;
import static dev.renga.manager.NodeState.DISABLED;
import static dev.renga.manager.NodeState.FAILED;
import static dev.renga.manager.NodeState.UNMATCHED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.CharHandle;
import dev.renga.driver.DeclinedException;
import dev.renga.driver.Driver;
import dev.renga.manager.NodeInfo;
import dev.renga.node.Attributes;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Registration;
import dev.renga.roster.Rule;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AttachingTest extends RigTest {
  private static final Driver IDLE = context -> {};

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theSpecificDriverAttachesInEitherOrderOfInstall(boolean specificFirst) {
    Attributes attributes =
        Attributes.ofBus("test").withTexts("compatible", List.of("z,specific", "generic"));
    rig.manager().register(NodeSpec.builder("uart", attributes).build());
    for (String name :
        specificFirst ? List.of("z,specific", "generic") : List.of("generic", "z,specific")) {
      rig.add(Rule.forDriver(name.replace(',', '-')).where("compatible", name), IDLE);
      rig.settle();
    }
    assertAttached("uart", "z-specific");
  }

  @Test
  void aDeclinedNodeFallsToTheNextCandidateAndIsNotAskedAgain() {
    rig.add(
        rule("picky", "a").withScore(200),
        context -> {
          calls.add("picky");
          throw new DeclinedException("wrong revision");
        });
    plug("a");
    assertState("a", DECLINED, "picky: wrong revision");
    rig.add(rule("plain", "a"), IDLE);
    assertAttached("a", "plain");
    assertThat(calls).containsExactly("picky");
  }

  @Test
  void aBetterDriverTakesOverAndThePreviousOneReturns() throws IOException {
    rig.add(rule("plain", "a"), context -> context.publish("letter", says('p')));
    plug("a");
    rig.settle();
    CharHandle handle = rig.devfs().openChar("/dev/letter");
    Registration better =
        rig.add(
            rule("better", "a").withScore(200), context -> context.publish("letter", says('b')));
    assertAttached("a", "better");
    assertThat(read(handle)).isEqualTo('b');
    better.close();
    assertAttached("a", "plain");
    assertThat(read(handle)).isEqualTo('p');
  }

  @Test
  void installingAndRemovingADriverRestartsNoOther() {
    rig.add(rule("first", "a"), context -> calls.add("attach"));
    plug("a");
    plug("b");
    rig.settle();
    for (Rule rule : List.of(rule("second", "b"), rule("worse", "a").withScore(1))) {
      Registration other = rig.add(rule, IDLE);
      rig.settle();
      other.close();
    }
    assertState("b", UNMATCHED, "");
    assertThat(calls).containsExactly("attach");
  }

  @Test
  void aClaimEmptiesTheNodeUntilItEnds() {
    rig.add(rule("plain", "a"), IDLE);
    plug("a");
    Registration claim = rig.add(Rule.claim("/a"));
    assertState("a", DISABLED, "left empty");
    claim.close();
    assertAttached("a", "plain");
  }

  @Test
  void theRootHasAChildForEachOfItsDriversInTheOrderOfTheirNames() {
    plug("a");
    Registration zero = rig.add(Rule.forDriver("zero").where("bus", "root"), IDLE);
    rig.add(Rule.forDriver("null").where("bus", "root"), IDLE);
    assertAttached("/null", "null");
    assertAttached("/zero", "zero");
    assertThat(rig.manager().nodes())
        .extracting(NodeInfo::path)
        .containsExactly("/", "/null", "/zero", "/a");
    rig.drivers().setEnabled("null", false);
    zero.close();
    assertState("/null", DISABLED, "null: disabled");
    assertThat(rig.manager().node("/zero")).isEmpty();
  }

  @Test
  void nodesThatTheBusHoldsBackAreRankedAndNeverProbed() {
    rig.add(rule("plain", "a"), context -> calls.add("attach"));
    rig.manager().register(spec("a1").mode(NodeSpec.Mode.DESCRIBED).build());
    rig.manager()
        .register(spec("a2").mode(NodeSpec.Mode.DISABLED).reason("status is reserved").build());
    rig.manager().register(spec("a3").mode(NodeSpec.Mode.BROKEN).reason("reads as ones").build());
    assertState("a1", DESCRIBED, "");
    assertState("a2", DISABLED, "status is reserved");
    assertState("a3", FAILED, "reads as ones");
    assertThat(rig.node("a1").candidates()).hasSize(1);
    assertThat(calls).isEmpty();
  }

  @Test
  void aBusOwnsItsSubtreeAndTakesItAlong() {
    Registration bus =
        rig.add(
            rule("bus", "host"),
            context -> context.register(spec("bridge").build()).register(spec("leaf").build()));
    rig.add(rule("leaf", "leaf"), IDLE);
    plug("host");
    assertAttached("/host/bridge/leaf", "leaf");
    assertThat(rig.node("leaf").owner()).contains("/host");
    assertThat(rig.node("leaf").parent()).contains("/host/bridge");
    bus.close();
    rig.settle();
    assertThat(rig.manager().nodes()).extracting(NodeInfo::path).containsExactly("/", "/host");
  }

  @Test
  void oneObjectServesSeveralBusInterfaces() {
    class Both implements Clock, Reset {}
    Both both = new Both();
    rig.add(
        rule("plain", "a"),
        context ->
            calls.add(
                (context.bus(Clock.class) == context.bus(Reset.class))
                    + " "
                    + context.findBus(Runnable.class).isPresent()));
    rig.manager().register(spec("a").offer(Clock.class, both).offer(Reset.class, both).build());
    rig.settle();
    assertThat(calls).containsExactly("true false");
  }

  @Test
  void aTakenNameAndAnEndlessTreeAreRefused() {
    NodeHandle top = plug("a");
    assertThatThrownBy(() -> plug("a")).hasMessage("there is already a node at /a");
    assertThatThrownBy(
            () -> {
              NodeHandle node = top;
              for (int i = 0; i < 300; i++) {
                node = node.register(spec("n").build());
              }
            })
        .hasMessageContaining("at most 256 levels");
  }

  @Test
  void aListenerHearsEventsInOrderEvenBesideOneThatIsStuck() {
    CountDownLatch end = new CountDownLatch(1);
    rig.listen(
        event -> {
          try {
            end.await();
          } catch (InterruptedException e) {
            throw new AssertionError(e);
          }
        });
    rig.listen(event -> calls.add(event.kind() + " " + event.path()));
    Registration driver = rig.add(rule("plain", "a"), IDLE);
    NodeHandle node = plug("a");
    rig.settle();
    driver.close();
    node.unplug();
    await(() -> calls.size() == 4);
    end.countDown();
    assertThat(calls).containsExactly("ADDED /a", "ATTACHED /a", "DETACHED /a", "REMOVED /a");
  }
}
