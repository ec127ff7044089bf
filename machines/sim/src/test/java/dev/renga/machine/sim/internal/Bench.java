package dev.renga.machine.sim.internal;

import dev.renga.driver.Driver;
import dev.renga.hardware.Machine;
import dev.renga.machine.Operator;
import dev.renga.machine.SimDevice;
import dev.renga.machine.SimOperator;
import dev.renga.machine.qemu.internal.QemuRiscvDriver;
import dev.renga.roster.Rule;
import dev.renga.testkit.OutsideProgram;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;

/** A machine with one disk of random bytes and no drivers, for a test to play the driver. */
final class Bench implements AutoCloseable {
  static final int DISK_SIZE = 64 << 10;

  enum Kind {
    SIM,
    SIM_LEGACY,
    QEMU,
    QEMU_LEGACY;

    boolean isQemu() {
      return this == QEMU || this == QEMU_LEGACY;
    }
  }

  final Rig rig = Rig.start();
  final Path image;
  final byte[] original = new byte[DISK_SIZE];
  final Kind kind;
  volatile Machine machine;
  volatile Operator operator;

  /** The options are such as {@code disk.0.read-only=true}. */
  Bench(Kind kind, Path folder, String... options) throws IOException {
    this.kind = kind;
    new Random(7).nextBytes(original);
    image = Files.write(folder.resolve(kind + ".img"), original);
    Map<String, String> properties = new HashMap<>();
    properties.put("renga.machine.disk.0", image.toString());
    properties.put("renga.machine.sim.legacy", String.valueOf(kind == Kind.SIM_LEGACY));
    properties.put("renga.machine.qemu-arg.0", "-global");
    properties.put("renga.machine.qemu-arg.1", "virtio-mmio.force-legacy=" + (kind != Kind.QEMU));
    for (String option : options) {
      properties.put("renga.machine." + option.split("=")[0], option.split("=")[1]);
    }
    if (kind.isQemu()) {
      OutsideProgram.require("qemu-system-riscv64", "qemu-system-misc");
    }
    Driver driver = kind.isQemu() ? QemuRiscvDriver.with(properties) : SimDriver.with(properties);
    rig.add(Rule.forDriver("machine").where("bus", "root"), driver);
    rig.add(
        Rule.forDriver("test").where("bus", "root"),
        context -> {
          machine = context.require(Machine.class);
          operator = context.require(Operator.class);
        });
    rig.settle();
  }

  Machine.Hardware hardware() {
    return machine.hardware().orElseThrow();
  }

  SimDevice device(String name) {
    return ((SimOperator) operator).device(name);
  }

  Guest disk() throws IOException {
    return new Guest(hardware(), kind.isQemu() ? 0x1000_8000 : 0x4001_2000);
  }

  Guest entropy() throws IOException {
    return new Guest(hardware(), kind.isQemu() ? 0x1000_7000 : 0x4001_1000);
  }

  Guest keyboard() throws IOException {
    return new Guest(hardware(), kind.isQemu() ? 0x1000_6000 : 0x4001_3000);
  }

  Guest pointer() throws IOException {
    return new Guest(hardware(), kind.isQemu() ? 0x1000_5000 : 0x4001_4000);
  }

  @Override
  public void close() {
    rig.close();
  }
}
