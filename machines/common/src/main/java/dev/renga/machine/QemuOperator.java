package dev.renga.machine;

import java.io.IOException;
import org.osgi.annotation.versioning.ProviderType;

/** The {@link Operator} of a QEMU machine, offered under both types. Thread-safe. */
@ProviderType
public interface QemuOperator extends Operator {
  /**
   * Runs one command of the QEMU Machine Protocol.
   *
   * @param command a JSON object, such as <code>{"execute": "query-status"}</code>
   * @return the JSON value of the reply's {@code return} member
   * @throws IllegalArgumentException if the command is no JSON object
   * @throws IOException with QEMU's own words, if it answers with an error
   */
  String qmp(String command) throws IOException;

  /** The hot-plug slots. */
  Slots slots();

  /** QEMU's process id. */
  long pid();
}
