package dev.renga.pci.internal;

import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.pci.PciFunction;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One function, as it was found and set up. Its fields stand still once its node is registered. */
final class Function implements PciFunction {
  private static final int SUBSYSTEM = 0x2c;
  private static final int TYPE_DEVICE = 0;
  private static final int TYPE_BRIDGE = 1;
  private static final int MULTI_FUNCTION = 0x80;
  private static final int NOT_READY = 0x0001;

  final Config config;

  /** The bridge that it lies behind, or null on the root bus. */
  final @Nullable Bridge above;

  /** The device id in the high half and the vendor's in the low one, as for the subsystem. */
  final int id;

  int subsystem;
  int classAndRevision = -1;
  boolean multiFunction;

  /** 1 to 4 for INTA to INTD, or 0. */
  int pin;

  boolean canMaskIntx;
  List<Bar> bars = List.of();
  Capabilities standard = Capabilities.NONE;
  Capabilities extended = Capabilities.NONE;
  @Nullable Bridge bridge;

  /** Why it cannot be used. */
  @Nullable String fault;

  private Function(Config config, @Nullable Bridge above, int id) {
    this.config = config;
    this.above = above;
    this.id = id;
  }

  /** Silences and reads the function at this place. Null if there is none. */
  static @Nullable Function probe(Host host, Config config, @Nullable Bridge above)
      throws IOException {
    int id = config.get(Config.ID, 4);
    if (!isThere(id)) {
      return null;
    }
    Function function = new Function(config, above, id);
    try {
      function.readHeader(host);
    } catch (UnusableDeviceException e) {
      function.fault = e.getMessage();
    }
    return function;
  }

  /** Stands for a card that its slot senses, and that does not answer. */
  static Function silent(Config config, Bridge above) {
    Function function = new Function(config, above, -1);
    function.fault = "its slot is occupied and powered, but the device reads as all ones";
    return function;
  }

  /** Whether the function at this place answers, and has finished its reset (PCIe 2.3.2). */
  static boolean isReady(Config config) throws IOException {
    int id = config.get(Config.ID, 4);
    return isThere(id) && (id & 0xffff) != NOT_READY;
  }

  private static boolean isThere(int id) {
    return (id & 0xffff) != 0xffff && (id & 0xffff) != 0;
  }

  private void readHeader(Host host) throws IOException {
    if ((id & 0xffff) == NOT_READY) {
      throw new UnusableDeviceException("it has not finished its reset");
    }
    config.silence();
    int commandAndStatus = config.get(Config.COMMAND, 4);
    classAndRevision = config.get(Config.CLASS_AND_REVISION, 4);
    int type = config.get(Config.HEADER_TYPE, 1);
    if (commandAndStatus == -1 || type == 0xff) {
      throw new UnusableDeviceException("it has an id, but otherwise reads as all ones");
    }
    multiFunction = (type & MULTI_FUNCTION) != 0;
    type &= ~MULTI_FUNCTION;
    if (type == TYPE_BRIDGE) {
      // Whatever follows, it must not claim buses from an earlier life.
      config.set(Bridge.BUS_NUMBERS, 4, 0);
    } else if (type == TYPE_DEVICE) {
      subsystem = config.get(SUBSYSTEM, 4);
    } else {
      throw new UnusableDeviceException("its header has type " + type + ", not 0 or 1");
    }
    if (((commandAndStatus >>> 16) & Config.STATUS_CAPABILITIES) != 0) {
      standard = Capabilities.read(config);
    }
    if (standard.first(Capabilities.EXPRESS) != 0) {
      extended = Capabilities.readExtended(config);
    }
    canMaskIntx = (commandAndStatus & Config.COMMAND_INTX_DISABLE) != 0;
    pin = config.get(Config.INTERRUPT_PIN, 1);
    bars = Bar.probe(config, type == TYPE_BRIDGE ? 2 : 6);
    for (Bar bar : bars) {
      if (bar.prefetchable
          && (bar.wide || !host.isPrefetchableHigh())
          && reaches(host, Pool.PREFETCHABLE)) {
        bar.pool = Pool.PREFETCHABLE;
      } else if (!reaches(host, bar.pool)) {
        throw new UnusableDeviceException(bar + " does not fit: its bus has no " + bar.pool.words);
      }
    }
    if (type == TYPE_BRIDGE) {
      int ids = standard.first(Capabilities.BRIDGE_SUBSYSTEM);
      subsystem = ids == 0 ? 0 : config.get(ids + 4, 4);
      bridge = new Bridge(host, this);
    }
  }

  /** Whether such addresses come down to the function's bus. */
  boolean reaches(Host host, Pool pool) {
    return above == null ? !host.room(pool).isEmpty() : above.windows.containsKey(pool);
  }

  /** Writes what was planned, here and beneath, and turns decoding on. */
  void program() throws IOException {
    if (fault != null) {
      return;
    }
    int command = 0;
    try {
      for (Bar bar : bars) {
        bar.program(config);
        command |= bar.pool == Pool.IO ? Config.COMMAND_IO : Config.COMMAND_MEMORY;
      }
    } catch (UnusableDeviceException e) {
      fault = e.getMessage();
      return;
    }
    if (bridge != null) {
      bridge.program();
      command = Config.COMMAND_IO | Config.COMMAND_MEMORY | Config.COMMAND_MASTER;
    }
    config.command(command, true);
  }

  /** Cuts off the function and all beneath it. */
  void close() throws IOException {
    if (bridge != null) {
      for (Function child : bridge.children) {
        child.close();
      }
    }
    config.close();
  }

  @Override
  public int readConfig(int offset, int width) throws IOException {
    checkField(offset, width, 0);
    return config.get(offset, width);
  }

  @Override
  public void writeConfig(int offset, int width, int value) throws IOException {
    checkField(offset, width, Config.HEADER_SIZE);
    config.set(offset, width, value);
  }

  private static void checkField(int offset, int width, int lowest) {
    if ((width != 1 && width != 2 && width != 4)
        || offset < lowest
        || offset >= Config.SIZE
        || offset % width != 0) {
      throw new IllegalArgumentException(
          String.format(
              "%d bytes at offset %d: this access takes 1, 2 or 4 aligned bytes from %d to 4095",
              width, offset, lowest));
    }
  }

  @Override
  public List<Integer> capabilities(int id) {
    return standard.offsetsOf(id);
  }

  @Override
  public List<Integer> extendedCapabilities(int id) {
    return extended.offsetsOf(id);
  }

  @Override
  public void enableDma(DriverContext context) throws IOException {
    context.onReset(() -> config.command(Config.COMMAND_MASTER, false));
    config.command(Config.COMMAND_MASTER, true);
  }
}
