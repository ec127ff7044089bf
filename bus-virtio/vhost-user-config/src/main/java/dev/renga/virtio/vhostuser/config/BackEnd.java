package dev.renga.virtio.vhostuser.config;

import dev.renga.node.Attributes;
import dev.renga.node.Value;
import java.nio.file.Path;
import java.util.Dictionary;
import org.osgi.service.metatype.annotations.AttributeDefinition;
import org.osgi.service.metatype.annotations.ObjectClassDefinition;

/** Turns what the user says of a back end into the attributes of its node. */
final class BackEnd {
  static final String FACTORY_PID = "renga.vhost.blk";
  static final String NAME = "vhost-user-blk";

  /** For Metatype. */
  @ObjectClassDefinition(
      name = "Renga vhost-user disk",
      description = "A vhost-user-blk back end, such as qemu-storage-daemon, as a virtio disk.")
  @interface Description {
    @AttributeDefinition(
        description = "The back end's Unix socket. A relative path starts at Renga's home.")
    String socket();

    @AttributeDefinition(
        required = false,
        min = "0",
        max = "3600000",
        description =
            "How long requests wait for a back end that has hung up. Above 7000, also raise"
                + " timeLimitMillis of renga.manager to 3000 more.")
    long reconnectMillis() default 7000;

    @AttributeDefinition(
        required = false,
        min = "1",
        max = "3600000",
        description = "How long the back end may take to answer a message on the socket.")
    long answerMillis() default 5000;

    @AttributeDefinition(
        required = false,
        name = "Memory in MiB",
        min = "8",
        max = "2047",
        description =
            "The memory shared with the back end, for rings and clients' buffers. Only what is"
                + " used costs anything.")
    int memoryMiB() default 512;
  }

  private BackEnd() {}

  static Attributes at(String socket) {
    return Attributes.ofBus("vhost-user").with("device-id", 2).with("socket", socket);
  }

  /** Throws {@link IllegalArgumentException} for a bad configuration. */
  static Attributes of(Dictionary<String, Object> properties, String home) {
    if (!FACTORY_PID.equals(properties.get("service.factoryPid"))) {
      throw new IllegalArgumentException("a back end's file is named " + FACTORY_PID + "-NAME.cfg");
    }
    if (!(properties.get("socket") instanceof String socket) || socket.isBlank()) {
      throw new IllegalArgumentException("it needs 'socket = PATH'");
    }
    Attributes node = at(Path.of(home).resolve(socket.strip()).toAbsolutePath().toString());
    node = with(node, "reconnect-millis", properties, "reconnectMillis");
    node = with(node, "answer-millis", properties, "answerMillis");
    return with(node, "memory-mib", properties, "memoryMiB");
  }

  /** The name after the factory PID and its separator. */
  static String nodeName(String pid) {
    return NAME + "-" + pid.substring(FACTORY_PID.length() + 1);
  }

  private static Attributes with(
      Attributes node, String attribute, Dictionary<String, Object> properties, String key) {
    Object value = properties.get(key);
    if (value == null) {
      return node;
    }
    return node.with(
        attribute,
        Value.Unsigned.parse(value.toString().strip())
            .orElseThrow(
                () ->
                    new IllegalArgumentException(key + " is a whole number, not '" + value + "'")));
  }
}
