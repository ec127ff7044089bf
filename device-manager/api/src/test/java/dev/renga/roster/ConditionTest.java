package dev.renga.roster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.node.Value;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class ConditionTest {
  private static Set<Value> accepted(String text) {
    return new Condition("id", List.of(new Value.Text(text))).accepted();
  }

  @Test
  void aPlainValueAlsoStandsForWhatItSpells() {
    assertThat(accepted("0x8086"))
        .containsExactly(new Value.Text("0x8086"), new Value.Unsigned(0x8086));
    assertThat(accepted("010")).contains(new Value.Unsigned(10));
    assertThat(accepted("0XFFFFFFFFFFFFFFFF")).contains(new Value.Unsigned(-1));
    assertThat(accepted("[00FF]")).contains(Value.Bytes.of(new byte[] {0, -1}));
  }

  @Test
  void otherTextIsOnlyText() {
    for (String text :
        List.of("virtio,mmio", "", "0x", "-1", "+1", "0x1ffffffffffffffff", "\u0663", "[0]")) {
      assertThat(accepted(text)).containsExactly(new Value.Text(text));
    }
  }
}
