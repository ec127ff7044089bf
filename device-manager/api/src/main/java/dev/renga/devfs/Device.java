package dev.renga.devfs;

import java.io.IOException;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * Something to publish in devfs: a {@link CharDevice} or a {@link BlockDevice}. A driver publishes
 * it through its context. A bundle with no hardware may instead register it as a service of either
 * type, with the {@link #PATH} property.
 *
 * <p>Clients call it on their own threads, several at once. An {@link IOException} goes to the
 * client alone. Any other exception, or a call that passes the time limit, fails the driver.
 */
@ConsumerType
public interface Device {
  /** The service property that holds the path, such as {@code misc/echo}. */
  String PATH = "renga.devfs.path";
}
