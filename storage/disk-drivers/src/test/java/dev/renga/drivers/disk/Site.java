package dev.renga.drivers.disk;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.BlockNodes;
import dev.renga.disk.Job;
import dev.renga.disk.Partition;
import dev.renga.disk.Shadow;
import dev.renga.disk.gpt.Gpt;
import dev.renga.disk.internal.Storage;
import dev.renga.disk.internal.journal.JournalStore;
import dev.renga.disk.mbr.Mbr;
import dev.renga.disk.system.DiskBus;
import dev.renga.disk.system.DiskSystemMatch;
import dev.renga.driver.Driver;
import dev.renga.node.Value;
import dev.renga.roster.Condition;
import dev.renga.roster.Rule;
import dev.renga.testkit.ListedDrivers;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.Stream;

/** The disk service with its drivers, on the real manager and devfs. */
final class Site implements AutoCloseable {
  static final String DISK = "/dev/disk/test/0/raw";
  static final Duration PATIENCE = Duration.ofMinutes(1);

  final Rig rig = Rig.start();
  final Storage disks;
  final ListedDrivers.Listed gpt;
  final ToyFileSystem toy = new ToyFileSystem();

  interface Edits {
    void on(Shadow shadow) throws IOException;
  }

  Site(JournalStore journals) {
    disks = new Storage(rig.devfs(), rig.manager(), journals);
    Driver driver = new DiskDriver(disks);
    rig.add(
        Rule.forDriver("disk").where("bus", BlockNodes.BUS).where(BlockNodes.PUBLISHER, "test"),
        driver);
    rig.add(
        Rule.forDriver("disk")
            .where("bus", BlockNodes.BUS)
            .where(BlockNodes.PUBLISHER, "disk-image"),
        driver);
    rig.add(Rule.forDriver("partition").where("bus", DiskBus.PARTITION), driver);
    rig.add(Rule.forDriver("disk-image").where("bus", DiskBus.IMAGE), driver);
    gpt =
        rig.add(
            system("gpt", "512:45464920", "4096:45464920", "-512:45464920", "-4096:45464920"),
            new Gpt());
    rig.add(system("mbr", "510:55aa").withScore(90), new Mbr());
    rig.add(system("toy", ToyFileSystem.MAGIC), toy);
  }

  /** With the world's disk at {@link #DISK}. */
  static Site of(World world) {
    Site site = new Site(world);
    site.plug(context -> context.publish("disk/test/#/raw", world.device()));
    return site;
  }

  ListedDrivers.Listed plug(Driver driver) {
    ListedDrivers.Listed listed = rig.add(Rule.forDriver("test").where("bus", "root"), driver);
    rig.settle();
    return listed;
  }

  private static Rule system(String name, String... magic) {
    List<Value> values =
        Stream.concat(Stream.of(magic), Stream.of(DiskSystemMatch.NEW + name))
            .<Value>map(Value.Text::new)
            .toList();
    return Rule.forDriver(name)
        .where("bus", DiskSystemMatch.BUS)
        .where(new Condition("magic", values));
  }

  Partition disk() {
    return disks.find(DISK).orElseThrow();
  }

  Partition partition(int number) {
    return disks.find(DISK + ":" + number).orElseThrow();
  }

  BlockHandle open(int number) throws IOException {
    return rig.devfs().openBlock(partition(number).path());
  }

  List<Job> start(String path, Edits edits) throws IOException {
    try (Shadow shadow = disks.prepare(path)) {
      edits.on(shadow);
      return shadow.commit();
    }
  }

  void edit(Edits edits) throws IOException {
    finish(start(DISK, edits));
  }

  static void finish(List<Job> jobs) {
    jobs.forEach(
        job ->
            assertThat(end(job))
                .as("%s: %s", job.description(), job.failure())
                .isEqualTo(Job.State.DONE));
  }

  static Job.State end(Job job) {
    try {
      assertThat(job.await(PATIENCE)).as("%s ends", job.description()).isTrue();
      return job.state();
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  static int create(Shadow shadow, long offset, long size, String type) throws IOException {
    return shadow.create(OptionalLong.of(offset), OptionalLong.of(size), type, "");
  }

  /** All that a table says, a line for each partition. */
  static List<String> table(Partition disk) {
    return Stream.concat(
            Stream.of(
                disk.contentType().orElse("")
                    + " "
                    + disk.uuid()
                    + " "
                    + disk.contentName().orElse("")),
            disk.descendants().stream()
                .map(
                    p ->
                        String.join(
                            " ",
                            "" + p.number(),
                            "" + p.offset(),
                            "" + p.size(),
                            p.type(),
                            p.uuid(),
                            p.name())))
        .toList();
  }

  @Override
  public void close() throws IOException {
    disks.close();
    rig.close();
  }
}
