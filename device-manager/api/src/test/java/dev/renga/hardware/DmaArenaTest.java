package dev.renga.hardware;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class DmaArenaTest {
  private static final int SIZE = 1 << 18;
  private static final long BASE = 0x8000_0040L;

  @Test
  void buffersAreAlignedZeroedAndDisjointAndAllComesBack() throws IOException {
    Random random = new Random(1);
    DmaArena arena = new DmaArena(ByteBuffer.allocateDirect(SIZE), BASE);
    List<DmaBuffer> held = new ArrayList<>();
    for (int i = 0; i < 2000; i++) {
      if (held.size() == 12) {
        held.remove(random.nextInt(held.size())).close();
      }
      int size = 1 + random.nextInt(5000);
      int alignment = 1 << random.nextInt(13);
      DmaBuffer buffer = arena.allocate(size, alignment);
      assertThat(buffer.address() % alignment).isZero();
      assertThat(buffer.bytes()).isEqualTo(ByteBuffer.allocate(size));
      assertThat(held)
          .allMatch(
              other ->
                  other.address() >= buffer.address() + size
                      || buffer.address() >= other.address() + other.bytes().capacity());
      buffer.bytes().put(0, (byte) 1).put(size - 1, (byte) 1);
      held.add(buffer);
    }
    held.forEach(DmaBuffer::close);
    held.forEach(DmaBuffer::close);
    assertThat(arena.allocatedBytes()).isZero();
    assertThat(arena.allocate(SIZE, 1).address()).isEqualTo(BASE);
    assertThatThrownBy(() -> arena.allocate(1, 1)).hasMessageStartingWith("out of DMA memory");
  }
}
