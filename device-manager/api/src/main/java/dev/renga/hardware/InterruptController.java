package dev.renga.hardware;

import java.io.IOException;
import java.util.List;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A driver interface: what an interrupt controller offers to the nodes wired to it. Drivers call
 * {@code DriverContext.interrupt} instead, which runs their handlers off the controller's thread.
 * Thread-safe.
 *
 * <p>It is also a bus interface, for a bus that stands between its nodes and their controller, say
 * to mask each device of a shared wire by itself. All of the node's interrupts then connect to it.
 */
@ConsumerType
public interface InterruptController {
  /**
   * Connects to a line, which starts out masked. Lines are one-shot: once unmasked and asserted,
   * the line is masked again and {@code raised} is called once, on any thread.
   *
   * @param cells the specifier, in this controller's terms
   * @param raised neither blocks nor throws
   * @throws IOException if there is no such line, or it is taken and cannot be shared
   */
  InterruptLine connect(List<Long> cells, Runnable raised) throws IOException;
}
