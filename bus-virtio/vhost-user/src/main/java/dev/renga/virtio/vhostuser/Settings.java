package dev.renga.virtio.vhostuser;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.node.Attributes;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;

/**
 * What a back end's node says of it.
 *
 * @param reconnect how long requests wait for a back end that has hung up
 * @param answer how long the back end may take over a message
 */
record Settings(Path socket, Duration reconnect, Duration answer, int memoryBytes) {
  private static final Duration LEAST_REQUEST_TIME = Duration.ofSeconds(8);

  /** What a request has left after the longest wait for a back end. */
  private static final Duration REQUEST_MARGIN = Duration.ofSeconds(2);

  static Settings of(Attributes node) throws UnusableDeviceException {
    String socket = node.text("socket").orElse("");
    if (socket.isEmpty()) {
      throw new UnusableDeviceException("the node names no socket");
    }
    try {
      return new Settings(
          Path.of(socket),
          Duration.ofMillis(number(node, "reconnect-millis", 7000, 0, 3_600_000)),
          Duration.ofMillis(number(node, "answer-millis", 5000, 1, 3_600_000)),
          number(node, "memory-mib", 512, 8, 2047) << 20);
    } catch (InvalidPathException e) {
      throw new UnusableDeviceException("the socket's path is malformed: " + e.getReason(), e);
    }
  }

  /** How long a request may take. It covers a wait for the back end. */
  Duration requestTime() {
    Duration covering = reconnect.plus(REQUEST_MARGIN);
    return covering.compareTo(LEAST_REQUEST_TIME) > 0 ? covering : LEAST_REQUEST_TIME;
  }

  /** How messages name the back end. */
  String name() {
    return "the vhost-user back end at " + socket;
  }

  static String words(Duration time) {
    long millis = time.toMillis();
    return millis % 1000 == 0 ? millis / 1000 + " s" : millis + " ms";
  }

  private static int number(Attributes node, String name, int unset, int least, int most)
      throws UnusableDeviceException {
    long value = node.values(name).isEmpty() ? unset : node.integer(name).orElse(-1);
    if (value < least || value > most) {
      throw new UnusableDeviceException(name + " is a whole number from " + least + " to " + most);
    }
    return (int) value;
  }
}
