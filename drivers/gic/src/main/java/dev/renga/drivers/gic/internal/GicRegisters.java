package dev.renga.drivers.gic.internal;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.Registers;
import java.io.IOException;

/** The distributor (GICv2 architecture, 4.3) and the boot CPU's interface (4.4). */
final class GicRegisters {
  static final int FIRST_PPI = 16;
  static final int FIRST_SPI = 32;

  /** Ids from here on name no interrupt. */
  static final int FIRST_SPECIAL = 1020;

  private static final int GICD_CTLR = 0x000;
  private static final int GICD_TYPER = 0x004;
  private static final int GICD_ISENABLER = 0x100;
  private static final int GICD_ICENABLER = 0x180;
  private static final int GICD_ISPENDR = 0x200;
  private static final int GICD_IPRIORITYR = 0x400;
  private static final int GICD_ITARGETSR = 0x800;
  private static final int GICD_ICFGR = 0xc00;
  private static final int GICD_SIZE = 0x1000;

  private static final int GICC_CTLR = 0x00;
  private static final int GICC_PMR = 0x04;
  private static final int GICC_IAR = 0x0c;
  private static final int GICC_EOIR = 0x10;
  private static final int GICC_SIZE = 0x100;

  private static final int PRIORITY = 0xa0;
  private static final int PRIORITY_MASK = 0xf0;

  private final Registers distributor;
  private final Registers cpu;
  private final int ids;
  private final int thisCpu;

  GicRegisters(Registers distributor, Registers cpu) throws IOException {
    if (distributor.size() < GICD_SIZE || cpu.size() < GICC_SIZE) {
      throw new UnusableDeviceException(
          "a GIC has 4,096 bytes of distributor registers, and 256 for the CPU interface");
    }
    this.distributor = distributor;
    this.cpu = cpu;
    int type = distributor.read32(GICD_TYPER);
    if (type == -1) {
      throw new UnusableDeviceException("the GIC reads as all ones");
    }
    ids = Math.min(32 * ((type & 0x1f) + 1), FIRST_SPECIAL);
    // The first targets read as the CPU that asks, or as 0 where there is only one.
    thisCpu = distributor.read8(GICD_ITARGETSR);
  }

  /** One more than the highest interrupt id. */
  int ids() {
    return ids;
  }

  /** Disables every interrupt, and turns the GIC on. Edges that it has latched stay pending. */
  void start() throws IOException {
    for (int id = 0; id < ids; id += 32) {
      distributor.write32(GICD_ICENABLER + word(id), -1);
    }
    cpu.write32(GICC_PMR, PRIORITY_MASK);
    cpu.write32(GICC_CTLR, 1);
    distributor.write32(GICD_CTLR, 1);
  }

  void stop() throws IOException {
    distributor.write32(GICD_CTLR, 0);
    cpu.write32(GICC_CTLR, 0);
  }

  /** Routes a disabled interrupt to this CPU. A line that is high already counts as an edge. */
  void configure(int id, boolean edge) throws IOException {
    distributor.write8(GICD_IPRIORITYR + id, PRIORITY);
    if (id >= FIRST_SPI) {
      distributor.write8(GICD_ITARGETSR + id, thisCpu);
    }
    int register = GICD_ICFGR + id / 16 * 4;
    int edgeBit = 2 << (id % 16 * 2);
    int before = distributor.read32(register);
    if (((before & edgeBit) != 0) != edge) {
      boolean pending = (distributor.read32(GICD_ISPENDR + word(id)) & bit(id)) != 0;
      distributor.write32(register, before ^ edgeBit);
      if (edge && pending) {
        setPending(id);
      }
    }
  }

  void setEnabled(int id, boolean enabled) throws IOException {
    distributor.write32((enabled ? GICD_ISENABLER : GICD_ICENABLER) + word(id), bit(id));
  }

  void setPending(int id) throws IOException {
    distributor.write32(GICD_ISPENDR + word(id), bit(id));
  }

  /** Takes the most urgent interrupt and leaves it disabled. Returns its id, or a special one. */
  int take() throws IOException {
    int acknowledged = cpu.read32(GICC_IAR);
    int id = acknowledged & 0x3ff;
    if (id < FIRST_SPECIAL) {
      setEnabled(id, false);
      cpu.write32(GICC_EOIR, acknowledged);
    }
    return id;
  }

  private static int word(int id) {
    return id / 32 * 4;
  }

  private static int bit(int id) {
    return 1 << (id % 32);
  }
}
