package dev.renga.testkit;

import static dev.renga.manager.NodeState.WAITING;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.CharHandle;
import dev.renga.driver.Driver;
import dev.renga.driver.InterruptHandler;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.InterruptLine;
import dev.renga.node.InterruptSpec;
import dev.renga.roster.Registration;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

class SupplierTest extends RigTest {
  private final Driver clock =
      context -> {
        context.offer(Clock.class, new Clock() {});
        context.onReset(note("reset " + context.path()));
      };

  @Test
  void aNodeWaitsForItsSupplierByNameAndKeepsTheSlot() {
    rig.add(rule("user", "a").withScore(200), context -> context.require("/clock", Clock.class));
    rig.add(rule("fallback", "a"), context -> calls.add("fallback"));
    plug("a");
    assertState("a", WAITING, "waiting for Clock from /clock");
    plug("clock");
    assertState("a", WAITING, "/clock");
    rig.add(rule("clock", "clock"), clock);
    assertAttached("a", "user");
    assertThat(rig.node("a").suppliers()).containsExactly("/clock");
    assertThat(calls).isEmpty();
  }

  @Test
  void aDriverThatRegistersAChildAndThenWaitsLeavesNoChildAndDoesNotLoop() {
    rig.add(
        rule("user", "a"),
        context -> {
          calls.add("attach");
          context.register(spec("child").build());
          context.require("/clock1", Clock.class);
        });
    rig.add(rule("clock", "clock"), clock);
    plug("a");
    assertState("a", WAITING, "/clock1");
    plug("clock2");
    rig.settle();
    assertThat(calls).containsExactly("attach");
    assertThat(rig.manager().events()).noneMatch(event -> event.path().equals("/a/child"));
    plug("clock1");
    assertAttached("a", "user");
    assertThat(rig.manager().node("/a/child")).isPresent();
  }

  @Test
  void aDriverThatSwallowsTheMissingSupplierStillWaits() {
    rig.add(rule("user", "a"), context -> assertThatThrownBy(() -> context.require(Clock.class)));
    plug("a");
    assertState("a", WAITING, "a supplier of Clock");
  }

  @Test
  void aConsumerGoesBeforeItsSupplierAndItsHandlesOutliveTheUpdate() throws IOException {
    ListedDrivers.Listed supplier = rig.add(rule("clock", "clock"), clock);
    rig.add(
        rule("user", "a"),
        context -> {
          context.require("/clock", Clock.class);
          context.onReset(note("reset /a"));
          context.publish("letter", says('a'));
        });
    plug("a");
    plug("clock");
    rig.settle();
    CharHandle handle = rig.devfs().openChar("letter");
    supplier.update(clock);
    assertThat(read(handle)).isEqualTo('a');
    assertThat(calls).containsExactly("reset /a", "reset /clock");
  }

  @Test
  void anOptionalSupplierIsTakenWhenItComesAndDoneWithoutWhenItGoes() throws IOException {
    rig.add(
        rule("user", "a"),
        context ->
            context.publish(
                "letter", says(context.optional("/clock", Clock.class).isPresent() ? 'y' : 'n')));
    plug("a");
    plug("clock");
    rig.settle();
    CharHandle handle = rig.devfs().openChar("letter");
    assertThat(read(handle)).isEqualTo('n');
    Registration supplier = rig.add(rule("clock", "clock"), clock);
    rig.settle();
    assertThat(read(handle)).isEqualTo('y');
    supplier.close();
    assertThat(read(handle)).isEqualTo('n');
  }

  @Test
  void theSupplierWithTheLowestPathIsTakenWhicheverCameFirst() {
    rig.add(rule("clock", "clock"), clock);
    rig.add(rule("user", "a"), context -> context.require(Clock.class));
    plug("a");
    plug("clock2");
    assertThat(settled("a").suppliers()).containsExactly("/clock2");
    plug("clock1");
    assertThat(settled("a").suppliers()).containsExactly("/clock1");
  }

  @Test
  void aCycleIsReportedByName() {
    rig.add(rule("one", "a"), context -> context.require("/b", Clock.class));
    rig.add(rule("two", "b"), context -> context.require("/a", Clock.class));
    plug("a");
    plug("b");
    assertState("a", WAITING, "supplier cycle: /a -> /b -> /a");
    assertState("b", WAITING, "supplier cycle: /b -> /a -> /b");
  }

  @Test
  void aCycleWithAnOptionalLinkAttachesWhole() {
    rig.add(
        rule("one", "a"),
        context -> {
          context.optional("/b", Clock.class);
          clock.attach(context);
        });
    rig.add(
        rule("two", "b"),
        context -> {
          context.require("/a", Clock.class);
          clock.attach(context);
        });
    plug("b");
    plug("a");
    assertAttached("a", "one");
    assertAttached("b", "two");
  }

  @Test
  void aBusThatOffersAControllerTakesTheNodesInterruptsInPlaceOfTheSupplier() throws Exception {
    CountDownLatch handled = new CountDownLatch(1);
    AtomicBoolean asserted = new AtomicBoolean(true);
    InterruptController gate =
        (cells, raised) ->
            new InterruptLine() {
              @Override
              public void unmask() {
                if (cells.equals(List.of(7L)) && asserted.getAndSet(false)) {
                  raised.run();
                }
              }

              @Override
              public void close() {}
            };
    InterruptHandler handler =
        () -> {
          handled.countDown();
          return true;
        };
    rig.add(rule("user", "a"), context -> context.interrupt(0, handler));
    rig.manager()
        .register(
            spec("a")
                .interrupt(new InterruptSpec("", "absent", "/absent", List.of(7L)))
                .offer(InterruptController.class, gate)
                .build());
    assertAttached("/a", "user");
    assertThat(handled.await(1, TimeUnit.MINUTES)).isTrue();
  }

  @Test
  void aParentThatConsumesItsChildGoesFirst() throws InterruptedException {
    rig.add(rule("clock", "clock"), clock);
    rig.add(
        rule("user", "a"),
        context -> {
          context.require("/a/clock", Clock.class);
          context.onReset(note("reset /a"));
        });
    plug("a").register(spec("clock").build());
    assertAttached("/a", "user");
    rig.manager().shutDown();
    assertThat(calls).containsExactly("reset /a", "reset /a/clock");
  }
}
