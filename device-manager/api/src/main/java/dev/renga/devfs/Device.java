package dev.renga.devfs;

import java.io.IOException;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * Something to publish in devfs: a {@link CharDevice}, a {@link BlockDevice}, or an instance of any
 * other interface that extends this one (see {@link Devfs#open}). A driver publishes it through its
 * context. A bundle with no hardware may instead register it as a service of one of those two types
 * or of this one, with the {@link #PATH} property.
 *
 * <p>Clients call it on their own threads, several at once. An {@link IOException} goes to the
 * client alone. Any other exception, or a call that passes the time limit, fails the driver.
 */
@ConsumerType
public interface Device {
  /** The service property that holds the path, such as {@code misc/echo}. */
  String PATH = "renga.devfs.path";
}
