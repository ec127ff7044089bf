package dev.renga.drivers.sysconpoweroff;

import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.fdt.FdtMatch;
import dev.renga.fdt.FdtNode;
import dev.renga.hardware.Registers;
import java.io.IOException;
import java.util.OptionalLong;
import org.osgi.service.component.annotations.Component;

/** Switches the machine off by writing to a register of a {@code syscon}. */
@Component
@FdtMatch(driver = "syscon-poweroff", compatible = "syscon-poweroff")
public final class PowerOffDriver implements Driver {
  private static final long ALL_BITS = 0xffff_ffffL;

  @Override
  public void attach(DriverContext context) throws IOException {
    FdtNode node = context.bus(FdtNode.class);
    if (!node.has("offset") || (!node.has("value") && !node.has("mask"))) {
      throw new UnusableDeviceException("the node needs an offset, and a value or a mask");
    }
    long offset = node.cell("offset").orElseThrow();
    // The binding's older form gives the value under the name of the mask.
    long value = node.cell(node.has("value") ? "value" : "mask").orElseThrow();
    long mask = node.has("value") ? node.cell("mask").orElse(ALL_BITS) : ALL_BITS;
    Registers syscon = context.require(controller(node).nodePath(), Registers.class);
    if (offset % Integer.BYTES != 0 || offset + Integer.BYTES > syscon.size()) {
      throw new UnusableDeviceException(
          "offset 0x" + Long.toHexString(offset) + " is no register of the syscon");
    }
    context.onPowerOff(
        () -> {
          long kept = mask == ALL_BITS ? 0 : syscon.read32(offset) & ~mask;
          syscon.write32(offset, (int) (kept | (value & mask)));
        });
  }

  private static FdtNode controller(FdtNode node) throws UnusableDeviceException {
    OptionalLong regmap = node.cell("regmap");
    return (regmap.isPresent() ? node.tree().byPhandle(regmap.getAsLong()) : node.parent())
        .orElseThrow(() -> new UnusableDeviceException("its regmap names no node"));
  }
}
