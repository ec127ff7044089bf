package dev.renga.pci.internal;

import dev.renga.driver.UnusableDeviceException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** One of a function's two lists of capabilities. Immutable. */
final class Capabilities {
  static final Capabilities NONE = new Capabilities();

  static final int VENDOR = 0x09;
  static final int BRIDGE_SUBSYSTEM = 0x0d;
  static final int EXPRESS = 0x10;

  private static final int FIRST_EXTENDED = 0x100;

  private final Map<Integer, Integer> idByOffset = new LinkedHashMap<>();

  private Capabilities() {}

  static Capabilities read(Config config) throws IOException {
    Capabilities list = new Capabilities();
    int offset = config.get(Config.CAPABILITIES, 1) & 0xfc;
    while (offset != 0) {
      int header = config.get(offset, 2);
      list.add("capability list", offset, Config.HEADER_SIZE, header & 0xff, header == 0xffff);
      offset = (header >> 8) & 0xfc;
    }
    return list;
  }

  static Capabilities readExtended(Config config) throws IOException {
    Capabilities list = new Capabilities();
    int offset = FIRST_EXTENDED;
    while (offset != 0) {
      int header = config.get(offset, 4);
      // Behind a conventional bridge, the extended space is out of reach and reads as all ones.
      if (offset == FIRST_EXTENDED && (header == 0 || header == -1)) {
        break;
      }
      list.add("extended capability list", offset, FIRST_EXTENDED, header & 0xffff, header == -1);
      offset = (header >>> 20) & 0xffc;
    }
    return list;
  }

  private void add(String list, int offset, int lowest, int id, boolean allOnes)
      throws UnusableDeviceException {
    String fault;
    if (offset < lowest) {
      fault = "points into the registers before it, at";
    } else if (allOnes) {
      fault = "reads as all ones at";
    } else if (idByOffset.put(offset, id) != null) {
      fault = "has a loop: it comes back to";
    } else {
      return;
    }
    throw new UnusableDeviceException(
        "its " + list + " " + fault + " 0x" + Integer.toHexString(offset));
  }

  List<Integer> offsetsOf(int id) {
    List<Integer> offsets = new ArrayList<>();
    for (Map.Entry<Integer, Integer> entry : idByOffset.entrySet()) {
      if (entry.getValue() == id) {
        offsets.add(entry.getKey());
      }
    }
    return List.copyOf(offsets);
  }

  /** The offset of the first with this id, or 0. */
  int first(int id) {
    List<Integer> offsets = offsetsOf(id);
    return offsets.isEmpty() ? 0 : offsets.get(0);
  }
}
