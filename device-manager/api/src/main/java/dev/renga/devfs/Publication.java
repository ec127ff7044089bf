package dev.renga.devfs;

import java.util.Optional;
import org.osgi.annotation.versioning.ProviderType;

/** A driver's entry in devfs. It is withdrawn for the driver on detach. Thread-safe. */
@ProviderType
public interface Publication {
  /** The full path. Empty until the entry appears, which for a numbered name follows the attach. */
  Optional<String> path();

  /** Withdraws the entry early. Open handles find the device gone. */
  void withdraw();

  /**
   * Leaves something for the driver that takes the entry over, such as the picture on a screen.
   * Call it in a flush action; the last call counts. The successor may be another driver or
   * version, so the bytes should start with a mark of their format. The array must not change
   * afterwards.
   */
  void bequeath(byte[] state);

  /** What the entry's previous driver left, if this one succeeds it. The first call takes it. */
  Optional<byte[]> inherit();
}
