package dev.renga.testkit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.devfs.BlockDevice;
import dev.renga.devfs.BlockNodes;
import dev.renga.devfs.Publication;
import dev.renga.roster.Rule;
import dev.renga.spi.Publisher;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class StackingTest {
  private static final Rule STACKED = Rule.forDriver("stacked").where("bus", BlockNodes.BUS);

  private static final class Empty implements BlockDevice {
    @Override
    public int blockSize() {
      return 512;
    }

    @Override
    public long size() {
      return 0;
    }

    @Override
    public boolean isReadOnly() {
      return true;
    }

    @Override
    public void read(long offset, ByteBuffer into) {}

    @Override
    public void write(long offset, ByteBuffer from) {}

    @Override
    public void flush() {}
  }

  @Test
  void aBlockDeviceHasANodeJustWhileItIsPublishedAndARuleAsksForIt() {
    try (Rig rig = Rig.start()) {
      AtomicReference<Publication> entry = new AtomicReference<>();
      rig.add(
          Rule.forDriver("drive").where("bus", "root"),
          context -> entry.set(context.publish("disk/#/raw", new Empty())));
      rig.settle();
      assertThat(rig.manager().node("/drive/raw")).isEmpty();
      for (Consumer<ListedDrivers.Listed> end :
          List.<Consumer<ListedDrivers.Listed>>of(
              ListedDrivers.Listed::close, rule -> entry.get().withdraw())) {
        ListedDrivers.Listed rule = rig.add(STACKED, context -> {});
        rig.settle();
        assertThat(rig.node("/drive/raw").attributes().text(BlockNodes.DEVICE))
            .contains("/dev/disk/0/raw");
        end.accept(rule);
        rig.settle();
        assertThat(rig.manager().node("/drive/raw")).isEmpty();
      }
    }
  }

  @Test
  void aPlainServiceGetsItsNodeBeneathTheRoot() {
    try (Rig rig = Rig.start()) {
      rig.add(STACKED, context -> {});
      Publisher.Owner service =
          new Publisher.Owner("a.bundle", "", Duration.ofSeconds(10), fault -> {});
      ((Publisher) rig.devfs()).bind(service, "misc/ram", new Empty()).open();
      rig.settle();
      assertThat(rig.node("/misc:ram").driver()).contains("stacked");
    }
  }
}
