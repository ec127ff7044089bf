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
}
