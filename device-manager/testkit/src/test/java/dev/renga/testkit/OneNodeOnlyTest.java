package dev.renga.testkit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.driver.DeclinedException;
import dev.renga.driver.Match;
import dev.renga.manager.NodeState;
import dev.renga.node.Attributes;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Rule;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class OneNodeOnlyTest {
  private static NodeSpec node(String name, String bus) {
    return NodeSpec.builder(name, Attributes.ofBus(bus)).build();
  }

  private static Rule oneOnly() {
    return Rule.forDriver("one").where("bus", "card").withOption(Match.ONE_OF, "the card");
  }

  @Test
  void theFirstPathThatIsNotDeclinedGetsTheDriverAndTheOthersSayWhy() {
    try (Rig rig = Rig.start()) {
      rig.add(
          oneOnly(),
          context -> {
            if (context.path().equals("/a")) {
              throw new DeclinedException("not mine");
            }
          });
      for (String name : List.of("c", "b", "a")) {
        rig.manager().register(node(name, "card"));
        rig.settle();
      }
      assertThat(rig.node("/a").reason()).contains("one: not mine");
      assertThat(rig.node("/b").driver()).contains("one");
      assertThat(rig.node("/c").reason())
          .contains("one: one node only for the card, and /b comes first");
    }
  }

  @Test
  void aNodeDoesNotTakeThePlaceOfOneThatItRestsOn() {
    try (Rig rig = Rig.start()) {
      rig.add(oneOnly(), context -> context.offer(Runnable.class, () -> {}));
      rig.add(
          Rule.forDriver("bridge").where("bus", "bridge"),
          context -> {
            context.require("/z", Runnable.class);
            context.register(node("card", "card"));
          });
      rig.manager().register(node("a", "bridge"));
      rig.manager().register(node("z", "card"));
      rig.settle();
      assertThat(rig.node("/z").driver()).contains("one");
      assertThat(rig.node("/a/card").state()).isEqualTo(NodeState.DECLINED);
    }
  }

  @Test
  void anOfferOfThePlacesHolderDoesNotReopenAnEarlierRefusal() {
    try (Rig rig = Rig.start()) {
      AtomicInteger refusals = new AtomicInteger();
      rig.add(
          oneOnly(),
          context -> {
            if (context.path().equals("/a") && context.optional(Runnable.class).isEmpty()) {
              refusals.incrementAndGet();
              throw new DeclinedException("no peer");
            }
            context.offer(Runnable.class, () -> {});
          });
      rig.manager().register(node("a", "card"));
      rig.manager().register(node("z", "card"));
      rig.settle();
      assertThat(rig.node("/z").driver()).contains("one");
      assertThat(refusals).hasValue(1);
    }
  }
}
