package dev.renga.manager;

import dev.renga.node.Attributes;
import dev.renga.node.InterruptSpec;
import dev.renga.node.MemoryWindow;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Candidate;
import java.util.List;
import java.util.Optional;
import org.osgi.annotation.versioning.ProviderType;

/** An immutable snapshot of one node. It holds no object or class of any driver. */
@ProviderType
public interface NodeInfo {
  /** The path in the tree. */
  String path();

  /** The parent's path. Empty for the root. */
  Optional<String> parent();

  /** The path of the node whose driver registered this one. Empty if no driver did. */
  Optional<String> owner();

  /** The attributes, {@code path} among them. */
  Attributes attributes();

  /** How the bus wants the slot used. */
  NodeSpec.Mode mode();

  /** Where the slot stands. */
  NodeState state();

  /** The driver that holds the slot: attached, suspended, waiting or changing. */
  Optional<String> driver();

  /** Why no driver is attached, or what the attached one warned of. */
  Optional<String> reason();

  /** The usable candidates, best first. */
  List<Candidate> candidates();

  /** What the candidates that were tried answered, best first. */
  List<Attempt> attempts();

  /** The paths of the nodes that the attached driver uses as suppliers. */
  List<String> suppliers();

  /** The full paths that the attached driver has in devfs. */
  List<String> devfs();

  /** The register windows. */
  List<MemoryWindow> memory();

  /** The interrupts. */
  List<InterruptSpec> interrupts();

  /** The type names of the bus interfaces. */
  List<String> busInterfaces();

  /** The type names of the attached driver's interfaces. */
  List<String> driverInterfaces();
}
