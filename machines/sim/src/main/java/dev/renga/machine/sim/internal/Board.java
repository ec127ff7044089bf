package dev.renga.machine.sim.internal;

/** The simulator's address map, after TinyEMU's RISC-V machine, and its device tree. */
final class Board {
  static final int MAX_DISKS = 16;

  static final long RAM = 0x8000_0000L;
  static final int RAM_SIZE = 64 << 20;
  static final int PLIC = 0x4010_0000;
  static final int PLIC_SIZE = 0x40_0000;
  static final int VIRTIO = 0x4001_0000;
  static final int VIRTIO_SIZE = 0x1000;
  static final int SERIAL = 0x1000_0000;
  static final int SERIAL_SOURCE = Plic.SOURCES;
  static final int SCREEN = 0x4100_0000;
  static final int SCREEN_WIDTH = 640;
  static final int SCREEN_HEIGHT = 480;
  static final int SCREEN_SIZE = SCREEN_WIDTH * SCREEN_HEIGHT * 4;

  /** The CPU's lines for the PLIC's two contexts, in this order. */
  static final int SUPERVISOR_EXTERNAL = 9;

  static final int MACHINE_EXTERNAL = 11;

  private static final int MACHINE_SOFTWARE = 3;
  private static final int MACHINE_TIMER = 7;
  private static final int CPU_PHANDLE = 1;
  private static final int PLIC_PHANDLE = 2;
  private static final int SOC_PHANDLE = 3;
  private static final int SERIAL_PHANDLE = 4;
  private static final int SCREEN_PHANDLE = 5;
  private static final int FIRST_SLOT_PHANDLE = 6;

  private Board() {}

  /** The name of a virtio slot's node. */
  static String slotName(int slot) {
    return "virtio@".concat(Integer.toHexString(VIRTIO + slot * VIRTIO_SIZE));
  }

  /** The PLIC source of a virtio slot. */
  static int slotSource(int slot) {
    return slot + 1;
  }

  static byte[] deviceTree(int slots) {
    BlobWriter tree = new BlobWriter();
    tree.begin("").cells("#address-cells", 2).cells("#size-cells", 2);
    tree.text("compatible", "renga,sim").text("model", "Renga simulator");
    cpus(tree);
    tree.begin("memory@80000000").text("device_type", "memory");
    tree.cells("reg", 0, (int) RAM, 0, RAM_SIZE).end();
    tree.begin("htif").text("compatible", "ucb,htif0").end();
    tree.begin("chosen").text("stdout-path", "/soc/serial@10000000").end();
    soc(tree, slots);
    symbols(tree, slots);
    return tree.end().finish();
  }

  /** The labels by which overlays name nodes. */
  private static void symbols(BlobWriter tree, int slots) {
    tree.begin("__symbols__").text("cpu0_intc", "/cpus/cpu@0/interrupt-controller");
    tree.text("soc", "/soc").text("plic", "/soc/plic@40100000");
    tree.text("uart0", "/soc/serial@10000000").text("framebuffer0", "/soc/framebuffer@41000000");
    for (int slot = 0; slot < slots; slot++) {
      tree.text("virtio".concat(Integer.toString(slot)), "/soc/".concat(slotName(slot)));
    }
    tree.end();
  }

  private static void cpus(BlobWriter tree) {
    tree.begin("cpus").cells("#address-cells", 1).cells("#size-cells", 0);
    tree.cells("timebase-frequency", 10_000_000);
    tree.begin("cpu@0").text("device_type", "cpu").cells("reg", 0).text("status", "okay");
    tree.text("compatible", "riscv").text("riscv,isa", "rv64imafdc");
    tree.text("mmu-type", "riscv,sv48");
    tree.begin("interrupt-controller").text("compatible", "riscv,cpu-intc");
    controller(tree, CPU_PHANDLE).end();
    tree.end().end();
  }

  private static void soc(BlobWriter tree, int slots) {
    tree.begin("soc").cells("#address-cells", 2).cells("#size-cells", 2);
    tree.text("compatible", "simple-bus").cells("ranges").cells("phandle", SOC_PHANDLE);

    tree.begin("clint@2000000").text("compatible", "riscv,clint0");
    tree.cells("reg", 0, 0x200_0000, 0, 0xc_0000);
    tree.cells("interrupts-extended", CPU_PHANDLE, MACHINE_SOFTWARE, CPU_PHANDLE, MACHINE_TIMER);
    tree.end();

    tree.begin("plic@40100000").text("compatible", "sifive,plic-1.0.0", "riscv,plic0");
    tree.cells("reg", 0, PLIC, 0, PLIC_SIZE).cells("riscv,ndev", Plic.SOURCES);
    tree.cells(
        "interrupts-extended", CPU_PHANDLE, SUPERVISOR_EXTERNAL, CPU_PHANDLE, MACHINE_EXTERNAL);
    controller(tree, PLIC_PHANDLE).end();

    tree.begin("serial@10000000").text("compatible", "ns16550a");
    tree.cells("reg", 0, SERIAL, 0, 0x100).cells("clock-frequency", 3_686_400);
    tree.cells("phandle", SERIAL_PHANDLE);
    tree.cells("interrupts-extended", PLIC_PHANDLE, SERIAL_SOURCE).end();

    tree.begin("framebuffer@41000000").text("compatible", "simple-framebuffer");
    tree.cells("reg", 0, SCREEN, 0, SCREEN_SIZE).cells("phandle", SCREEN_PHANDLE);
    tree.cells("width", SCREEN_WIDTH).cells("height", SCREEN_HEIGHT);
    tree.cells("stride", SCREEN_WIDTH * 4).text("format", "a8r8g8b8").end();

    for (int slot = 0; slot < slots; slot++) {
      tree.begin(slotName(slot)).text("compatible", "virtio,mmio");
      tree.cells("reg", 0, VIRTIO + slot * VIRTIO_SIZE, 0, VIRTIO_SIZE);
      tree.cells("phandle", FIRST_SLOT_PHANDLE + slot);
      tree.cells("interrupts-extended", PLIC_PHANDLE, slotSource(slot)).end();
    }
    tree.end();
  }

  private static BlobWriter controller(BlobWriter tree, int phandle) {
    tree.cells("interrupt-controller").cells("#interrupt-cells", 1).cells("#address-cells", 0);
    return tree.cells("phandle", phandle);
  }
}
