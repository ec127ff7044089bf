package dev.renga.machine.qemu.internal;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.machine.support.Disk;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;

/** QEMU's arguments. */
final class CommandLine {
  /** They take the slots after the disks. */
  private static final List<String> FIXED_DEVICES =
      List.of(
          "virtio-rng-device,id=renga-entropy",
          "virtio-keyboard-device,id=renga-keyboard",
          "virtio-mouse-device,id=renga-pointer");

  private CommandLine() {}

  static int mostDisks(Architecture architecture) {
    return architecture.slots().size() - FIXED_DEVICES.size();
  }

  /** Renga's own arguments, and then the user's, which so can override them. */
  static List<String> of(
      Architecture architecture, Folder folder, List<Disk> disks, Collection<String> user)
      throws UnusableDeviceException {
    if (user.contains("-daemonize") || user.contains("--daemonize")) {
      throw new UnusableDeviceException(
          "QEMU cannot be given -daemonize, since it would outlive Renga");
    }
    String size = (Architecture.RAM_SIZE >> 20) + "M";
    String ram = "memory-backend-file,id=renga-ram,share=on,size=" + size;
    List<String> line = new ArrayList<>(architecture.arguments());
    line.addAll(List.of("-machine", "memory-backend=renga-ram", "-m", size));
    line.addAll(List.of("-object", ram + ",mem-path=" + escaped(folder.ram())));
    line.addAll(List.of("-accel", "tcg", "-bios", folder.firmware().toString()));
    line.addAll(List.of("-display", "none", "-nodefaults", "-no-user-config"));
    // QEMU looks the qtest device up by this very id.
    line.addAll(List.of("-chardev", "socket,id=qtest,path=" + escaped(folder.qtest())));
    line.addAll(List.of("-qtest", "chardev:qtest", "-qtest-log", "none"));
    line.addAll(List.of("-chardev", "socket,id=renga-qmp,path=" + escaped(folder.qmp())));
    line.addAll(List.of("-mon", "chardev=renga-qmp,mode=control"));

    List<String> devices = new ArrayList<>();
    for (Disk disk : disks) {
      line.addAll(List.of("-drive", drive(disk)));
      devices.add(device(disk));
    }
    devices.addAll(FIXED_DEVICES);
    Iterator<Integer> slots = architecture.slots().iterator();
    for (String device : devices) {
      line.addAll(List.of("-device", device + ",bus=virtio-mmio-bus." + slots.next()));
    }
    line.addAll(user);
    return line;
  }

  /** With {@code file.filename}, unlike {@code file}, a colon does not make a name a protocol. */
  private static String drive(Disk disk) {
    String medium =
        disk.image()
            .map(image -> "format=raw,file.driver=file,file.filename=" + escaped(image.file()))
            .orElse("driver=null-co,size=0");
    String access = disk.readOnly() ? "readonly=on" : "discard=unmap";
    return String.join(",", "if=none,id=" + disk.serial(), access, medium);
  }

  /** By default QEMU would pause the machine on a full host disk, and the request would hang. */
  private static String device(Disk disk) {
    return String.join(
        ",",
        "virtio-blk-device,werror=report,rerror=report",
        "drive=" + disk.serial(),
        "serial=" + disk.serial(),
        "logical_block_size=" + disk.blockSize(),
        "physical_block_size=" + disk.blockSize());
  }

  private static String escaped(Path file) {
    return file.toString().replace(",", ",,");
  }
}
