package dev.renga.pci.internal;

import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.fdt.FdtMatch;
import dev.renga.fdt.FdtNode;
import dev.renga.fdt.FdtRange;
import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DmaSpace;
import dev.renga.node.MemoryWindow;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.osgi.service.component.annotations.Component;

/** The generic host bridge of a device tree, whose configuration space is plain memory. */
@Component
@FdtMatch(driver = "pci", compatible = "pci-host-ecam-generic")
public final class EcamDriver implements Driver {
  // The first cell of an address is npt000ss bbbbbbbb dddddfff rrrrrrrr.
  private static final long PREFETCHABLE = 1L << 30;
  private static final int SPACE_SHIFT = 24;
  private static final int SPACE_CONFIGURATION = 0;
  private static final int SPACE_IO = 1;

  /** To many devices an address of 0 means none, and few decode over 16 bits of I/O space. */
  private static final long LOWEST_ADDRESS = 0x1000;

  private static final long END_OF_IO = 0x1_0000;

  @Override
  public void attach(DriverContext context) throws IOException {
    FdtNode node = context.bus(FdtNode.class);
    List<Long> buses = node.has("bus-range") ? node.cells("bus-range") : List.of(0L, 255L);
    if (buses.size() != 2 || buses.get(0) > buses.get(1) || buses.get(1) > 255) {
      throw new UnusableDeviceException(
          "bus-range of " + node.path() + " is " + buses + ", not two rising numbers up to 255");
    }
    MemoryWindow ecam = context.memory().isEmpty() ? null : context.memory().get(0);
    if (ecam == null || ecam.size() >>> 20 == 0) {
      throw new UnusableDeviceException(
          "reg of " + node.path() + " must span at least the 1 MiB of one bus");
    }
    long first = buses.get(0);
    Host.Router router =
        (device, function, pin) ->
            node.mapInterrupt(
                List.of(first << 16 | device << 11 | function << 8, 0L, 0L), List.of((long) pin));
    Domain.attach(
        context,
        new Host(
            context.bus(AddressSpace.class),
            context.bus(DmaSpace.class),
            ecam.address(),
            (int) first,
            (int) Math.min(buses.get(1), first + (ecam.size() >>> 20) - 1),
            apertures(node),
            router));
  }

  private static List<Host.Aperture> apertures(FdtNode node) throws UnusableDeviceException {
    List<Host.Aperture> apertures = new ArrayList<>();
    for (FdtRange range : node.ranges()) {
      List<Long> cells = range.childAddress();
      if (cells.size() != 3) {
        throw new UnusableDeviceException("#address-cells of " + node.path() + " is not 3");
      }
      long space = (cells.get(0) >> SPACE_SHIFT) & 3;
      long address = cells.get(1) << 32 | cells.get(2);
      if (space == SPACE_CONFIGURATION || address < 0 || address >= Region.LARGEST) {
        continue;
      }
      // Memory above 4 GiB is of use to prefetchable BARs alone, whatever it is marked as: no
      // other window of a bridge reaches it.
      boolean high = (cells.get(0) & PREFETCHABLE) != 0 || address >= Host.FOUR_GIB;
      Pool pool = space == SPACE_IO ? Pool.IO : high ? Pool.PREFETCHABLE : Pool.MEMORY;
      long limit = space == SPACE_IO ? END_OF_IO : high ? Region.LARGEST - 1 : Host.FOUR_GIB;
      long size = range.size() < 0 ? limit : Math.min(range.size(), limit);
      long start = Math.max(address, LOWEST_ADDRESS);
      long end = Math.min(address + size, limit);
      if (start < end) {
        apertures.add(new Host.Aperture(pool, start, end, range.cpuAddress() + start - address));
      }
    }
    return List.copyOf(apertures);
  }
}
