package dev.renga.machine.qemu.internal;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.machine.support.Disk;
import dev.renga.machine.support.Settings;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;

/** QEMU's arguments. */
final class CommandLine {
  private static final String TRANSPORT = "renga.machine.qemu.transport";
  private static final String PORTS = "renga.machine.qemu.ports";
  private static final int DEFAULT_PORTS = 4;
  private static final int MOST_PORTS = 32;
  private static final int MOST_PCI_DISKS = 16;
  private static final int LAST_PCI_DEVICE = 0x1f;

  /** They take the slots after the disks. */
  private static final List<String> FIXED_DEVICES =
      List.of(
          "virtio-rng-*,id=renga-entropy",
          "virtio-keyboard-*,id=renga-keyboard",
          "virtio-mouse-*,id=renga-pointer");

  private final Architecture architecture;
  private final boolean onPci;
  private final int ports;

  /** Throws {@link IllegalArgumentException} for a bad setting. */
  CommandLine(Architecture architecture, Settings settings) {
    this.architecture = architecture;
    String transport = settings.text(TRANSPORT).orElse("mmio").strip();
    onPci = transport.equalsIgnoreCase("pci");
    if (!onPci && !transport.equalsIgnoreCase("mmio")) {
      throw new IllegalArgumentException(TRANSPORT + " is '" + transport + "', not mmio or pci");
    }
    String count = settings.text(PORTS).orElse("" + DEFAULT_PORTS).strip();
    if (!count.matches("[0-9]{1,2}") || Integer.parseInt(count) > MOST_PORTS) {
      throw new IllegalArgumentException(PORTS + " is '" + count + "', not 0 to " + MOST_PORTS);
    }
    ports = Integer.parseInt(count);
  }

  int mostDisks() {
    return onPci ? MOST_PCI_DISKS : architecture.slots().size() - FIXED_DEVICES.size();
  }

  /** Renga's own arguments, and then the user's, which so can override them. */
  List<String> of(Folder folder, List<Disk> disks, Collection<String> user)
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
      String bus = onPci ? "pcie.0" : "virtio-mmio-bus." + slots.next();
      line.addAll(
          List.of("-device", device.replace("*", onPci ? "pci" : "device") + ",bus=" + bus));
    }
    for (int port = 0; port < ports; port++) {
      line.addAll(List.of("-device", sparePort(port)));
    }
    // No firmware would run an option ROM, and the files come in a package of their own.
    line.addAll(List.of("-global", "pci-device.romfile="));
    line.addAll(user);
    return line;
  }

  /** The functions of the last devices, in a chassis of their own, leave the usual ones free. */
  private String sparePort(int port) {
    int device = LAST_PCI_DEVICE - (ports - 1) / 8 + port / 8;
    return String.join(
        ",",
        "pcie-root-port,bus=pcie.0,multifunction=on,chassis=255",
        "id=renga-port" + port,
        "slot=" + port,
        "addr=" + Integer.toHexString(device) + "." + port % 8);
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
        "virtio-blk-*,werror=report,rerror=report",
        "drive=" + disk.serial(),
        "serial=" + disk.serial(),
        "logical_block_size=" + disk.blockSize(),
        "physical_block_size=" + disk.blockSize());
  }

  private static String escaped(Path file) {
    return file.toString().replace(",", ",,");
  }
}
