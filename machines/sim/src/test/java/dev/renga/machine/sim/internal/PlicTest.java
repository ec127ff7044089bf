package dev.renga.machine.sim.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.hardware.InterruptLine;
import dev.renga.machine.support.CpuLines;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class PlicTest {
  private static final int PENDING = 0x1000;
  private static final int ENABLE = 0x2000;
  private static final int THRESHOLD = 0x20_0000;
  private static final int CLAIM = 0x20_0004;

  private final CpuLines cpu = new CpuLines();
  private final Plic plic = new Plic(cpu);

  @BeforeEach
  void enableAll() {
    for (int source = 1; source <= 31; source++) {
      plic.write(4 * source, 1);
    }
    plic.write(ENABLE, -1);
  }

  private boolean asserted(long number) throws IOException {
    AtomicBoolean raised = new AtomicBoolean();
    try (InterruptLine line = cpu.connect(List.of(number), () -> raised.set(true))) {
      line.unmask();
    }
    return raised.get();
  }

  @Test
  void claimsComeByPriorityAndThenByNumberAndNeverAtPriorityZero() {
    plic.write(4 * 31, 7);
    plic.write(4 * 2, 0);
    List.of(5, 2, 31, 4).forEach(source -> plic.set(source, true));
    assertThat(new int[] {plic.read(CLAIM), plic.read(CLAIM), plic.read(CLAIM), plic.read(CLAIM)})
        .containsExactly(31, 4, 5, 0);
    assertThat(plic.read(PENDING)).isEqualTo(1 << 2);
  }

  @Test
  void theThresholdMasksTheLineButNotTheClaim() throws IOException {
    plic.set(3, true);
    assertThat(asserted(9)).isTrue();
    plic.write(THRESHOLD, 1);
    assertThat(asserted(9)).isFalse();
    assertThat(plic.read(CLAIM)).isEqualTo(3);
  }

  @Test
  void aGatewayKeepsItsRequestAndSendsNoOtherUntilCompletion() {
    plic.set(3, true);
    plic.set(3, false);
    assertThat(plic.read(CLAIM)).isEqualTo(3);
    plic.set(3, true);
    assertThat(plic.read(CLAIM)).isZero();
    plic.write(CLAIM, 3);
    assertThat(plic.read(CLAIM)).isEqualTo(3);
  }

  @Test
  void theCompletionOfADisabledSourceIsIgnored() {
    plic.set(3, true);
    assertThat(plic.read(CLAIM)).isEqualTo(3);
    plic.write(ENABLE, 0);
    plic.write(CLAIM, 3);
    plic.write(ENABLE, -1);
    plic.write(CLAIM, 35);
    assertThat(plic.read(CLAIM)).isZero();
  }

  @Test
  void bothContextsHearASourceAndOneClaimsIt() throws IOException {
    plic.set(3, true);
    assertThat(asserted(11)).isFalse();
    plic.write(ENABLE + 0x80, 1 << 3);
    assertThat(asserted(11)).isTrue();
    assertThat(plic.read(CLAIM + 0x1000)).isEqualTo(3);
    assertThat(asserted(9)).isFalse();
  }

  @Test
  void registersKeepOnlyTheBitsThatExist() {
    List.of(0, 4, THRESHOLD, PENDING, 0x80).forEach(offset -> plic.write(offset, -1));
    assertThat(List.of(0, 4, THRESHOLD, PENDING, 0x80, ENABLE).stream().map(plic::read))
        .containsExactly(0, 7, 7, 0, 0, -2);
  }
}
