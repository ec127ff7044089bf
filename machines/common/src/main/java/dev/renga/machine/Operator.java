package dev.renga.machine;

import dev.renga.hardware.DeviceGoneException;
import java.io.IOException;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The keyboard and pointer of a running machine, from the user's side. It is a service while the
 * machine runs, and a driver interface of the machine's node. Thread-safe.
 *
 * <p>Each call makes one group of events, which ends with a {@code SYN}. A device with no driver
 * drops it. Once the machine has stopped, calls throw {@link DeviceGoneException}.
 */
@ProviderType
public interface Operator {
  /** A button of the pointer. */
  enum Button {
    /** Linux's {@code BTN_LEFT}, 0x110. */
    LEFT,
    /** Linux's {@code BTN_RIGHT}, 0x111. */
    RIGHT,
    /** Linux's {@code BTN_MIDDLE}, 0x112. */
    MIDDLE
  }

  /**
   * Presses or releases a key.
   *
   * @param code Linux's code for the key, such as 30 for A
   * @throws IllegalArgumentException if the keyboard has no such key
   */
  void key(int code, boolean down) throws IOException;

  /** Moves the pointer. An axis that does not move makes no event. */
  void movePointer(int right, int down) throws IOException;

  /** Presses or releases a button of the pointer. */
  void button(Button button, boolean down) throws IOException;

  /** The bytes of DMA memory that drivers hold. It can be asked after the machine has stopped. */
  long dmaBytesInUse();
}
