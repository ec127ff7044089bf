package dev.renga.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.CharDevice;
import dev.renga.devfs.CharHandle;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.manager.NodeState;
import dev.renga.node.Attributes;
import dev.renga.node.MemoryWindow;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Rule;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A bus describes one of its nodes anew. */
class UpdateTest {
  @AutoClose private final Rig rig = Rig.start();
  private final List<String> attaches = new CopyOnWriteArrayList<>();
  private NodeHandle parent;

  private static NodeSpec.Builder spec(String name, String model) {
    return NodeSpec.builder(name, Attributes.ofBus("test").with("model", model));
  }

  private void add(String model) {
    rig.add(
        Rule.forDriver(model).where("model", model),
        context -> {
          attaches.add(model + context.path());
          context.publish("port/#", new Silent());
        });
  }

  private static final class Silent implements CharDevice {
    @Override
    public int read(ByteBuffer into) {
      return -1;
    }
  }

  @BeforeEach
  void boot() {
    add("old");
    parent = rig.manager().register(spec("parent", "old").build());
    parent.register(spec("child", "old").build());
    rig.settle();
    attaches.clear();
  }

  private void update(NodeSpec.Builder spec) {
    parent.update(spec.build());
    rig.settle();
  }

  @Test
  void changedNodeAloneIsAttachedAfreshAndItsHandlesCarryOn() throws IOException {
    add("new");
    try (CharHandle port = rig.devfs().openChar("port/0")) {
      update(spec("parent", "new"));
      assertThat(attaches).containsExactly("new/parent");
      assertThat(port.read(ByteBuffer.allocate(1))).isEqualTo(-1);
    }
  }

  @Test
  void handleDoesNotFollowTheNodeToAnotherAddress() throws IOException {
    try (CharHandle port = rig.devfs().openChar("port/0")) {
      update(spec("parent", "old").memory(new MemoryWindow("", 0x1000, 8)));
      assertThat(rig.node("parent").devfs()).containsExactly("/dev/port/0");
      assertThatThrownBy(() -> port.read(ByteBuffer.allocate(1)))
          .isInstanceOf(DeviceGoneException.class);
    }
  }

  @Test
  void equalDescriptionDisturbsNothing() {
    update(spec("parent", "old"));
    assertThat(attaches).isEmpty();
  }

  @Test
  void laterRuleFindsTheNodeByItsNewAttributes() {
    update(spec("parent", "new"));
    assertThat(rig.node("parent").state()).isEqualTo(NodeState.UNMATCHED);
    add("new");
    rig.settle();
    assertThat(attaches).containsExactly("new/parent");
  }

  @Test
  void nodeIsTurnedOffAndOnAgain() {
    update(spec("parent", "old").mode(NodeSpec.Mode.DISABLED));
    assertThat(rig.node("parent").state()).isEqualTo(NodeState.DISABLED);
    assertThat(rig.devfs().find("port/0")).isEmpty();
    update(spec("parent", "old"));
    assertThat(rig.node("parent").devfs()).containsExactly("/dev/port/0");
  }

  @Test
  void otherNameAndRemovedNodeAreRefused() {
    assertThatThrownBy(() -> update(spec("other", "old"))).hasMessageContaining("keep its name");
    parent.remove();
    rig.settle();
    assertThatThrownBy(() -> update(spec("parent", "new"))).hasMessageContaining("not in the tree");
  }
}
