package dev.renga.drivers.disk;

import static dev.renga.disk.Job.CancelProperty.CAN_CANCEL;
import static dev.renga.disk.Job.CancelProperty.REVERSES_ON_CANCEL;
import static dev.renga.disk.Job.CancelProperty.STOPS_ON_CANCEL;
import static dev.renga.drivers.disk.Site.DISK;
import static dev.renga.drivers.disk.Site.create;
import static dev.renga.drivers.disk.Site.end;
import static dev.renga.drivers.disk.World.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.Job;
import dev.renga.disk.JobEvent;
import dev.renga.disk.Partition;
import dev.renga.disk.Recovery;
import dev.renga.disk.Shadow;
import dev.renga.disk.gpt.Gpt;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Partition 1 has 4 MiB at 2 MiB, and partition 2 has 1 MiB at 10 MiB. */
class JobsTest {
  private final World world = new World(16 * MIB, 512);
  private final Site site = Site.of(world);
  private final Semaphore arrived = new Semaphore(0);
  private final Semaphore leave = new Semaphore(0);
  private byte[] data;

  @BeforeEach
  void lay() throws IOException {
    site.edit(
        shadow -> {
          shadow.initialize(0, "gpt", "");
          create(shadow, 2 * MIB, 4 * MIB, "");
          create(shadow, 10 * MIB, MIB, "");
        });
    data = world.fill(2 * MIB, 4 * MIB);
  }

  @AfterEach
  void stop() throws IOException {
    leave.release(100);
    site.close();
  }

  private static void take(Semaphore permits) {
    try {
      assertThat(permits.tryAcquire(1, TimeUnit.MINUTES)).isTrue();
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  private void pauseAt(long where) {
    world.beforeWrite =
        offset -> {
          if (offset == where) {
            world.beforeWrite = any -> {};
            arrived.release();
            take(leave);
          }
        };
  }

  /** Starts to move partition 1 down by 1 MiB, and returns when it is about to write there. */
  private Job moveUntil(long offset) throws IOException {
    pauseAt(offset);
    Job job = site.start(DISK, shadow -> shadow.move(1, MIB)).get(0);
    take(arrived);
    return job;
  }

  private Job.State letEnd(Job job) {
    leave.release();
    return end(job);
  }

  private void assertDataAt(long offset) {
    assertThat(site.partition(1).offset()).isEqualTo(offset);
    assertThat(Arrays.mismatch(world.get(offset, data.length), data)).isEqualTo(-1);
    assertThat(site.disk().flags()).isEmpty();
    assertThat(site.disk().problems()).isEmpty();
    assertThat(world.journals()).isEmpty();
  }

  @Test
  void aMoveJustStopsWhileItsSourceIsIntact() throws IOException {
    Job job = moveUntil(MIB);
    assertThat(job.cancelProperties())
        .containsOnly(CAN_CANCEL, STOPS_ON_CANCEL, REVERSES_ON_CANCEL);
    assertThat(job.remove()).isFalse();
    assertThat(job.cancel(false, false)).isTrue();
    assertThat(letEnd(job)).isEqualTo(Job.State.CANCELLED);
    assertDataAt(2 * MIB);
  }

  @Test
  void laterItCanOnlyReverseAndWhileReversingOnlyBeForced() throws IOException {
    Job job = moveUntil(3 * MIB);
    assertThat(job.cancelProperties()).containsOnly(CAN_CANCEL, REVERSES_ON_CANCEL);
    assertThat(job.progress()).isEqualTo(0.5);
    assertThat(job.cancel(false, false)).isFalse();
    assertThat(job.cancel(false, true)).isTrue();
    pauseAt(2 * MIB);
    leave.release();
    take(arrived);
    assertThat(job.cancelProperties()).containsOnly(CAN_CANCEL);
    assertThat(job.cancel(false, true)).isFalse();
    assertThat(letEnd(job)).isEqualTo(Job.State.CANCELLED);
    assertDataAt(2 * MIB);
  }

  @Test
  void cancellingHasNoEffectWhileTheTableIsWritten() throws IOException {
    Job job = moveUntil(512);
    assertThat(job.cancelProperties()).isEmpty();
    assertThat(job.cancel(true, true)).isFalse();
    assertThat(letEnd(job)).isEqualTo(Job.State.DONE);
    assertDataAt(MIB);
  }

  @ParameterizedTest
  @CsvSource({"FINISH, DONE, 1", "REVERSE, CANCELLED, 2"})
  void forceIgnoresReverseAndLeavesTheRestToRecovery(Recovery how, Job.State state, int mebibytes)
      throws IOException {
    Job job = moveUntil(3 * MIB);
    assertThat(job.cancel(true, true)).isTrue();
    assertThat(letEnd(job)).isEqualTo(Job.State.INTERRUPTED);
    assertThat(site.disks.lookUp(DISK).problems())
        .singleElement()
        .asString()
        .contains("interrupted", "move partition 1");
    assertThat(site.partition(1).flags()).contains(Partition.Flag.BUSY);
    assertThat(site.partition(2).flags()).isEmpty();
    assertThat(end(site.disks.recover(DISK, how))).isEqualTo(state);
    assertDataAt(mebibytes * MIB);
  }

  @Test
  void aFailedWriteFailsTheJobAndLosesNothing() throws IOException {
    world.beforeWrite =
        offset -> {
          if (offset == 3 * MIB) {
            throw new IOException("bad sector");
          }
        };
    List<Job> jobs =
        site.start(
            DISK,
            shadow -> {
              shadow.move(1, MIB);
              shadow.setName(1, "moved");
            });
    assertThat(jobs.stream().map(Site::end)).containsExactly(Job.State.FAILED, Job.State.REMOVED);
    assertThat(jobs.get(0).failure()).contains("bad sector");
    world.beforeWrite = offset -> {};
    Site.finish(List.of(site.disks.recover(DISK, Recovery.FINISH)));
    assertDataAt(MIB);
  }

  @Test
  void aFlushThatFailsOnceBesideTheCopyFailsTheJob() throws IOException {
    AtomicBoolean failed = new AtomicBoolean();
    Job job;
    try (Shadow shadow = site.disks.prepare(DISK)) {
      shadow.move(1, 11 * MIB);
      world.beforeFlush =
          unused -> {
            if (Thread.currentThread().getName().endsWith("flush") && !failed.getAndSet(true)) {
              throw new IOException("lost writes");
            }
          };
      job = shadow.commit().get(0);
    }
    assertThat(end(job)).isEqualTo(Job.State.FAILED);
    assertThat(job.failure()).contains("lost writes");
    Site.finish(List.of(site.disks.recover(DISK, Recovery.FINISH)));
    assertDataAt(11 * MIB);
  }

  @Test
  void whatAJobTouchesIsBusyAndTheRestCanBeUsedAndEdited() throws IOException {
    Job move = moveUntil(3 * MIB);
    assertThat(site.disk().flags()).containsExactly(Partition.Flag.DESCENDANT_BUSY);
    assertThat(site.partition(1).flags()).containsExactly(Partition.Flag.BUSY);
    assertThatThrownBy(() -> site.start(DISK, shadow -> shadow.delete(1)))
        .hasMessageContaining("0/1 is busy");
    assertThatThrownBy(() -> site.start(DISK, shadow -> shadow.initialize(0, "mbr", "")))
        .hasMessageContaining("busy");
    try (BlockHandle moving = site.open(1);
        BlockHandle other = site.open(2)) {
      assertThatThrownBy(() -> moving.write(ByteBuffer.allocate(512), 0))
          .hasMessageContaining("busy");
      assertThat(other.write(ByteBuffer.allocate(512), 0)).isEqualTo(512);
    }
    List<Job> later = site.start(DISK, shadow -> shadow.setName(2, "meanwhile"));
    assertThat(later.get(0).state()).isEqualTo(Job.State.QUEUED);
    assertThat(move.cancel(false, true)).isTrue();
    letEnd(move);
    Site.finish(later);
    assertDataAt(2 * MIB);
    assertThat(site.partition(2).name()).isEqualTo("meanwhile");
  }

  @Test
  void aJobThatCountedOnAReversedOneFailsUnwritten() throws IOException {
    Job move = moveUntil(3 * MIB);
    Job later = site.start(DISK, shadow -> create(shadow, 5 * MIB, MIB, "")).get(0);
    move.cancel(false, true);
    letEnd(move);
    assertThat(end(later)).isEqualTo(Job.State.FAILED);
    assertThat(site.disk().children()).hasSize(2);
    assertDataAt(2 * MIB);
  }

  @Test
  void aQueuedJobIsRemovedWithThoseAfterIt() throws IOException {
    pauseAt(3 * MIB);
    List<Job> jobs =
        site.start(
            DISK,
            shadow -> {
              shadow.move(1, MIB);
              shadow.move(2, 12 * MIB);
              shadow.setName(2, "never");
            });
    take(arrived);
    Job other = site.start(DISK, shadow -> create(shadow, 14 * MIB, MIB, "")).get(0);
    assertThat(jobs.get(1).remove()).isTrue();
    assertThat(other.remove()).isTrue();
    letEnd(jobs.get(0));
    assertThat(jobs)
        .extracting(Job::state)
        .containsExactly(Job.State.DONE, Job.State.REMOVED, Job.State.REMOVED);
    assertThat(site.disk().children())
        .extracting(Partition::offset)
        .containsExactly(1L * MIB, 10L * MIB);
    assertDataAt(MIB);
  }

  @Test
  void listenersHearEachStageInOrder() throws IOException {
    List<JobEvent> events = new CopyOnWriteArrayList<>();
    site.disks.addListener(
        event -> {
          events.add(event);
          arrived.release(event.kind() == JobEvent.Kind.ENDED ? 1 : 0);
        });
    site.edit(shadow -> shadow.move(1, MIB));
    take(arrived);
    assertThat(events)
        .extracting(JobEvent::kind)
        .startsWith(
            JobEvent.Kind.SCHEDULED, JobEvent.Kind.STARTED, JobEvent.Kind.CANCEL_PROPERTIES_CHANGED)
        .endsWith(JobEvent.Kind.ENDED);
    assertThat(events)
        .filteredOn(event -> event.kind() == JobEvent.Kind.PROGRESS)
        .extracting(JobEvent::progress)
        .containsExactly(0.25, 0.5, 0.75, 1.0);
  }

  @Test
  void aMoveCarriesOnThroughAnUpdateOfItsDiskSystem() throws IOException {
    Job job = moveUntil(3 * MIB);
    site.gpt.update(new Gpt());
    site.rig.settle();
    assertThat(site.partition(1).flags()).containsExactly(Partition.Flag.BUSY);
    assertThat(letEnd(job)).isEqualTo(Job.State.DONE);
    assertDataAt(MIB);
  }
}
