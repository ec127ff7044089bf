package dev.renga.machine.qemu.internal;

import dev.renga.hardware.DeviceGoneException;
import dev.renga.machine.Slots;
import dev.renga.machine.qemu.internal.Ports.Port;
import dev.renga.machine.support.Disks;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Plugs and unplugs through QMP, where every name is a JSON string and so needs no escaping. */
final class QmpSlots implements Slots {
  private static final int SECONDS_TO_LEAVE = 60;
  private static final int POLL_MILLIS = 2;

  private final Qmp qmp;
  private final Ports ports;

  /** The block nodes that were added here, and have not been deleted. */
  private final List<Drive> drives = new ArrayList<>();

  private int serial;

  private record Drive(String node, String device, Path file) {}

  QmpSlots(Qmp qmp, Ports ports) {
    this.qmp = qmp;
    this.ports = ports;
  }

  @Override
  public synchronized List<Slot> list() throws IOException {
    List<Slot> slots = new ArrayList<>();
    for (Port port : ports.list()) {
      if (port.hasSlot()) {
        Optional<Path> image =
            drives.stream()
                .filter(drive -> port.devices().contains(drive.device))
                .map(Drive::file)
                .findFirst();
        slots.add(new Slot(port.id(), port.address(), port.devices(), image));
      }
    }
    return slots;
  }

  @Override
  public String plug(String type, Map<String, String> options) throws IOException {
    return add(type, options, null);
  }

  @Override
  public String plug(String type, Map<String, String> options, Image image) throws IOException {
    return add(type, options, image);
  }

  private synchronized String add(String type, Map<String, String> options, @Nullable Image image)
      throws IOException {
    sweep();
    Map<String, Object> device = new LinkedHashMap<>(options);
    device.put("driver", type);
    device.put("bus", bus(options));
    String id = options.containsKey("id") ? options.get("id") : newId();
    device.put("id", id);
    if (image != null) {
      if (options.containsKey("drive")) {
        throw new IOException("a device takes an image file or drive=, and not both");
      }
      device.put("drive", open(image, id));
      if (type.startsWith("virtio-blk")) {
        device.putIfAbsent("werror", "report");
        device.putIfAbsent("rerror", "report");
      }
    }
    try {
      qmp.execute("device_add", device);
    } catch (IOException e) {
      sweep();
      throw image == null ? e : withFile(e, image);
    }
    return id;
  }

  private String newId() throws IOException {
    int number = 1;
    while (ports.exists("plug" + number)) {
      number++;
    }
    return "plug" + number;
  }

  /** A bus that is no PCI bridge's, such as that of a SCSI adapter, is QEMU's to judge. */
  private String bus(Map<String, String> options) throws IOException {
    String wanted = options.get("bus");
    for (Port port : ports.list()) {
      if (wanted == null && port.hasSlot() && ports.occupants(port).isEmpty()) {
        return port.id();
      } else if (port.id().equals(wanted) && !port.hasSlot()) {
        throw new IOException(wanted + " has no native PCIe hot-plug, so nothing would notice");
      } else if (port.id().equals(wanted)
          && !options.containsKey("addr")
          && !ports.occupants(port).isEmpty()) {
        throw new IOException("the slot of " + wanted + " is occupied");
      }
    }
    if (wanted == null) {
      throw new IOException(
          "no hot-plug slot is free: unplug something, or boot with another port, as in"
              + " --qemu-arg -device --qemu-arg pcie-root-port,id=rp1,chassis=1");
    }
    return wanted;
  }

  private String open(Image image, String device) throws IOException {
    Path file = image.file().toAbsolutePath();
    Disks.check(file, image.format().equals("raw"));
    boolean readOnly = image.readOnly() || !Files.isWritable(file);
    String node = "renga-plug" + ++serial;
    Map<String, Object> drive = new HashMap<>();
    drive.put("node-name", node);
    drive.put("driver", image.format());
    drive.put("read-only", readOnly);
    drive.put("discard", readOnly ? "ignore" : "unmap");
    drive.put("file", Map.of("driver", "file", "filename", file.toString()));
    try {
      qmp.execute("blockdev-add", drive);
    } catch (IOException e) {
      throw withFile(e, image);
    }
    drives.add(new Drive(node, device, file));
    return node;
  }

  private static IOException withFile(IOException refusal, Image image) {
    String words = String.valueOf(refusal.getMessage());
    String cause = words.endsWith("\" lock") ? "it is in use, here or by another program" : words;
    return refusal instanceof DeviceGoneException
        ? refusal
        : new IOException("cannot plug in '" + image.file() + "': " + cause, refusal);
  }

  /**
   * Closes the images whose devices have gone, by whatever way. QEMU refuses for the others.
   *
   * @return whether none is left of a device that has gone, which QEMU lets go of a little later
   */
  private synchronized boolean sweep() throws IOException {
    boolean clean = true;
    for (Drive drive : List.copyOf(drives)) {
      try {
        qmp.execute("blockdev-del", Map.of("node-name", drive.node));
        drives.remove(drive);
      } catch (DeviceGoneException e) {
        throw e;
      } catch (IOException refused) {
        if (String.valueOf(refused.getMessage()).contains("Failed to find node")) {
          drives.remove(drive);
        } else {
          clean &= ports.exists(drive.device);
        }
      }
    }
    return clean;
  }

  @Override
  public void unplug(String id, boolean surprise) throws IOException, InterruptedException {
    List<String> paths = requestRemoval(id, surprise);
    long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(SECONDS_TO_LEAVE);
    while (ports.anyExists(paths) || !sweep()) {
      if (System.nanoTime() - deadline > 0) {
        throw new IOException(id + " was not let go of within " + SECONDS_TO_LEAVE + " s");
      }
      TimeUnit.MILLISECONDS.sleep(POLL_MILLIS);
    }
  }

  /** Returns the object paths of what is to go. */
  private synchronized List<String> requestRemoval(String id, boolean surprise) throws IOException {
    for (Port port : ports.list()) {
      if (port.hasSlot()
          && !id.isEmpty()
          && (port.id().equals(id) || port.devices().contains(id))) {
        List<String> occupants = ports.occupants(port);
        if (occupants.isEmpty()) {
          throw new IOException("the slot of " + id + " is empty");
        }
        // The button is the slot's, so one press does. Where the power is off, each goes alone.
        if (!ports.isPowered(port)) {
          for (String occupant : occupants) {
            delete(occupant);
          }
        } else if (surprise) {
          pullOut(port, occupants.get(0));
        } else {
          delete(occupants.get(0));
        }
        return occupants;
      } else if (port.devices().contains(id) && !id.isEmpty()) {
        throw new IOException(id + " is behind " + port.id() + ", which has no native hot-plug");
      }
    }
    if (!ports.exists(id)) {
      throw new IOException("nothing called '" + id + "' is plugged in; 'dev:slots' lists what is");
    }
    delete("/machine/peripheral/" + id);
    return List.of("/machine/peripheral/" + id);
  }

  /**
   * QEMU has no command for this. So the card loses its power behind the driver's back, and the
   * button, the only signal that QEMU can send, then makes the driver look at the slot.
   */
  private void pullOut(Port port, String occupant) throws IOException {
    ports.cutPower(port);
    try {
      qmp.execute("device_del", Map.of("id", occupant));
    } catch (IOException expected) {
      // The button was pressed a moment ago. If QEMU has stopped instead, the next call says so.
    }
    ports.turnOffIfUnheard(port);
  }

  private void delete(String path) throws IOException {
    if (ports.anyExists(List.of(path))) {
      qmp.execute("device_del", Map.of("id", path));
    }
  }
}
