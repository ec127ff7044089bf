package dev.renga.roster;

import dev.renga.node.Attributes;
import java.util.List;
import java.util.OptionalLong;
import org.osgi.annotation.versioning.ProviderType;

/** What the roster would be with one more jar installed. Making it changes nothing. */
@ProviderType
public interface Plan {
  /** The jar's symbolic name. */
  String symbolicName();

  /** The jar's version. */
  String version();

  /** The installed bundle that the jar would replace, if any. */
  OptionalLong replacedBundle();

  /** The jar's rules. Their provider's bundle id is -1. */
  List<Rule> rules();

  /** The jar's bad clauses, and its requirements that nothing installed meets. */
  List<String> problems();

  /** What {@link Roster#candidates} would answer. */
  List<Candidate> candidates(Attributes node);
}
