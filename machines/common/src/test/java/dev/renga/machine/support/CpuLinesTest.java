package dev.renga.machine.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.hardware.InterruptLine;
import java.io.IOException;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class CpuLinesTest {
  private final CpuLines cpu = new CpuLines();
  private final AtomicInteger raised = new AtomicInteger();

  @Test
  void aLineFiresOnceWheneverItIsBothUnmaskedAndAsserted() throws IOException {
    InterruptLine line = cpu.connect(List.of(9L), raised::incrementAndGet);
    Random random = new Random(1);
    boolean level = false;
    boolean unmasked = false;
    int expected = 0;
    for (int step = 0; step < 2000; step++) {
      if (random.nextInt(3) == 0) {
        unmasked = true;
        line.unmask();
      } else {
        level = random.nextBoolean();
        cpu.set(9, level);
        cpu.set(11, random.nextBoolean());
      }
      if (level && unmasked) {
        unmasked = false;
        expected++;
      }
      assertThat(raised).hasValue(expected);
    }
  }

  @Test
  void aClosedConnectionIsSilentAndLeavesItsSuccessorAlone() throws IOException {
    InterruptLine old = cpu.connect(List.of(9L), () -> raised.addAndGet(100));
    old.unmask();
    old.close();
    InterruptLine successor = cpu.connect(List.of(9L), raised::incrementAndGet);
    successor.unmask();
    old.close();
    old.unmask();
    cpu.set(9, true);
    assertThat(raised).hasValue(1);
  }

  @Test
  void aLineThatIsTakenOrMissingIsRefused() throws IOException {
    cpu.connect(List.of(9L), () -> {});
    assertThatThrownBy(() -> cpu.connect(List.of(9L), () -> {})).hasMessageContaining("taken");
    for (List<Long> cells : List.of(List.<Long>of(), List.of(64L), List.of(-1L), List.of(1L, 2L))) {
      assertThatThrownBy(() -> cpu.connect(cells, () -> {})).hasMessageContaining("no interrupt");
    }
  }
}
