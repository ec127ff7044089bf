package dev.renga.machine;

import java.io.IOException;
import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/** The {@link Operator} of the simulator, offered under both types. Thread-safe. */
@ProviderType
public interface SimOperator extends Operator {
  /** The virtio devices, in the order of the device tree. */
  List<SimDevice> devices();

  /**
   * Finds a device by its {@link SimDevice#name} or {@link SimDevice#nodeName}.
   *
   * @throws IllegalArgumentException if there is none
   */
  SimDevice device(String name);

  /**
   * Sends bytes to the serial port, where they wait for a reader.
   *
   * @throws IOException if over 64 KiB would be waiting
   */
  void typeOnSerial(byte[] bytes) throws IOException;

  /** What the serial port has sent since the last call: the newest 64 KiB of it. */
  byte[] takeSerialOutput();

  /** What the screen shows: 480 rows of 640 pixels, each {@code 0xRRGGBB}. */
  int[] screen();
}
