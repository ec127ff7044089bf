package dev.renga.devfs;

import java.io.IOException;
import java.util.Optional;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * The facts of an Ethernet port under {@code /dev/net}; open it with {@link Devfs#open}. The same
 * path is a character device on which each read and each write is one whole frame.
 */
@ConsumerType
public interface NetworkPort extends Device {
  /** The hardware address, such as {@code 52:54:00:12:34:56}. Empty if the device has none. */
  Optional<String> address() throws IOException;

  /** The most bytes in a frame, with its Ethernet header and a VLAN tag but no checksum. */
  int maxFrameBytes() throws IOException;

  /** Whether the cable is plugged in. */
  boolean isLinkUp() throws IOException;
}
