package dev.renga.itests.drivers;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.devfs.BlockDevice;
import dev.renga.disk.internal.Storage;
import dev.renga.disk.internal.journal.JournalFolder;
import dev.renga.driver.Driver;
import dev.renga.drivers.disk.DiskDriver;
import dev.renga.machine.qemu.internal.QemuRiscvDriver;
import dev.renga.node.NodeHandle;
import dev.renga.roster.Rule;
import dev.renga.testkit.Conformance;
import dev.renga.testkit.FakeHardware;
import dev.renga.testkit.OutsideProgram;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/** The conformance check for drivers that need more than a fake device. */
class ConformanceIT {
  /** A blank disk, and the disk service over the rig that it is plugged into. */
  private static final class Shelf implements FakeHardware {
    private Storage storage;

    @Override
    public NodeHandle plug(Rig rig, Rule rule, Driver driver) {
      // Nothing is edited, so the folder is never made.
      storage = new Storage(rig.devfs(), rig.manager(), new JournalFolder(Path.of("journal")));
      rig.add(rule.where("bus", "block"), driver);
      Driver disk = context -> context.publish("disk/blank/raw", new Blank());
      return FakeHardware.none().plug(rig, Rule.forDriver("blank"), disk);
    }
  }

  private static final class Blank implements BlockDevice {
    @Override
    public int blockSize() {
      return 512;
    }

    @Override
    public long size() {
      return 1 << 20;
    }

    @Override
    public boolean isReadOnly() {
      return true;
    }

    @Override
    public void read(long offset, ByteBuffer into) {
      into.put(new byte[into.remaining()]);
    }

    @Override
    public void write(long offset, ByteBuffer from) throws IOException {
      throw new IOException("read-only");
    }

    @Override
    public void flush() {}
  }

  @TestFactory
  Stream<DynamicTest> theDiskDriverConforms() {
    AtomicReference<Shelf> shelf = new AtomicReference<>();
    Driver driver = context -> new DiskDriver(shelf.get().storage).attach(context);
    return Conformance.of(driver, () -> shelf.updateAndGet(old -> new Shelf()))
        .exercising((devfs, device) -> assertThat(device.storage.list()).hasSize(1))
        .tests();
  }

  /** The Arm machine is the same code with other arguments. */
  @TestFactory
  Stream<DynamicTest> theQemuMachineConforms(@TempDir Path folder) throws IOException {
    OutsideProgram.require("qemu-system-riscv64", "qemu-system-misc");
    Path image = Files.write(folder.resolve("disk.img"), new byte[4096]);
    Driver machine = QemuRiscvDriver.with(Map.of("renga.machine.disk.0", image.toString()));
    return Conformance.of(machine, FakeHardware::none).within(Duration.ofMinutes(1)).tests();
  }
}
