package dev.renga.itests.program;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.itests.fixture.StorageDaemon;
import dev.renga.testkit.OutsideProgram;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;

/** The NBD export against real clients. */
class NbdIT extends ProgramCase {
  private static final int SIZE = 8 << 20;

  private String uri() {
    return "nbd+unix:///?socket=" + folder.resolve("nbd");
  }

  @Test
  void realClientsKeepTheirDataOnAVhostUserDiskThroughUpdatesAndKills() throws Exception {
    OutsideProgram qemuImg = OutsideProgram.require("qemu-img", "qemu-utils");
    OutsideProgram nbdcopy = OutsideProgram.require("nbdcopy", "libnbd-bin");
    OutsideProgram fio = OutsideProgram.require("fio", "fio");
    Path disk = image("disk.img", SIZE);
    try (StorageDaemon backEnd = new StorageDaemon(folder)) {
      Path socket = backEnd.export("driver=file,discard=unmap,filename=" + disk, "writable=on");
      backEnd.start();
      Running daemon = renga.daemon("--machine", "none", "--vhost-user-blk", socket.toString());
      assertThat(renga.ctl("devfs:export " + DISK + " nbd").succeeded()).isEmpty();

      // With holes, so that the clients zero ranges too.
      Path source = withHole(image("first.img", SIZE), 1 << 20);
      qemuImg.run("convert", "-n", "-W", "-f", "raw", "-O", "raw", source.toString(), uri());
      assertThat(Files.mismatch(disk, source)).isEqualTo(-1);
      source = withHole(image("second.img", SIZE), 3 << 20);
      nbdcopy.run("--flush", source.toString(), uri());
      assertThat(Files.mismatch(disk, source)).isEqualTo(-1);
      qemuImg.run("compare", "-f", "raw", "-F", "raw", source.toString(), uri());

      FutureTask<String> verified = new FutureTask<>(() -> verify(fio));
      new Thread(verified).start();
      int disturbances = 0;
      while (!verified.isDone()) {
        renga.ctl("update dev.renga.virtio-block").succeeded();
        backEnd.kill();
        backEnd.start();
        disturbances++;
      }
      assertThat(verified.get()).contains("err= 0", "read: IOPS");
      assertThat(disturbances).isPositive();

      Path copy = folder.resolve("copy.img");
      nbdcopy.run(uri(), copy.toString());
      assertThat(Files.mismatch(disk, copy)).isEqualTo(-1);
      assertThat(renga.ctl("devfs:exports --json").succeeded()).containsPattern("\"dropped\": ?0");
      daemon.signal("TERM").awaitExit().succeeded();
      assertThat(folder.resolve("nbd")).doesNotExist();

      backEnd.kill();
      renga
          .run("--vhost-user-blk", socket.toString(), "-c", "dev:tree")
          .saidOneLine(1, socket.toString(), "nothing listens there");
    }
  }

  private String verify(OutsideProgram fio) throws Exception {
    return fio.run(
        "--name=verify",
        "--ioengine=nbd",
        "--uri=" + uri(),
        "--rw=randwrite",
        "--bsrange=512-256k",
        "--iodepth=16",
        "--size=4m",
        "--numjobs=2",
        "--offset_increment=4m",
        "--time_based",
        "--runtime=2",
        "--verify=crc32c",
        "--verify_backlog=32",
        "--verify_fatal=1",
        "--verify_state_save=0",
        "--aux-path=" + folder);
  }

  private static Path withHole(Path image, int at) throws Exception {
    byte[] bytes = Files.readAllBytes(image);
    Arrays.fill(bytes, at, at + (2 << 20), (byte) 0);
    return Files.write(image, bytes);
  }

  @Test
  void asTheLastCommandAnExportServesUntilItIsEnded() throws Exception {
    OutsideProgram nbdcopy = OutsideProgram.require("nbdcopy", "libnbd-bin");
    Path disk = image("disk.img", SIZE);
    Running script =
        renga.start("--disk", disk.toString(), "-c", "devfs:export 0/raw nbd --read-only");
    script.await("the socket", () -> Files.exists(folder.resolve("nbd")));
    nbdcopy.run(uri(), folder.resolve("copy.img").toString());
    assertThat(Files.mismatch(disk, folder.resolve("copy.img"))).isEqualTo(-1);
    renga.ctl("devfs:unexport nbd");
    assertThat(script.awaitExit().succeeded()).isEmpty();

    assertThat(renga.commands("devfs:export 0/raw nbd", "devfs:exports").succeeded())
        .contains(DISK, "read-write");
    assertThat(folder.resolve("nbd")).doesNotExist();
  }
}
