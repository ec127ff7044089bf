package dev.renga.roster.internal;

import dev.renga.node.Attributes;
import dev.renga.roster.AddOnInfo;
import dev.renga.roster.AddOns;
import dev.renga.roster.Candidate;
import dev.renga.roster.Plan;
import dev.renga.roster.Rule;
import dev.renga.roster.internal.addon.AddOnFiles;
import dev.renga.roster.internal.addon.Overrides;
import dev.renga.roster.internal.content.BundleFile;
import dev.renga.roster.internal.content.Clauses;
import dev.renga.roster.internal.content.Needs;
import dev.renga.roster.internal.match.Catalog;
import dev.renga.roster.internal.match.RuleSource;
import dev.renga.roster.internal.match.Words;
import dev.renga.roster.internal.shared.Shared;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.osgi.framework.Bundle;

/** A copy of the catalog with one more jar in it, attributes included. */
record JarPlan(
    String symbolicName,
    String version,
    OptionalLong replacedBundle,
    List<Rule> rules,
    List<String> problems,
    Catalog catalog)
    implements Plan {
  static Plan of(Shared shared, Path jar) throws IOException {
    BundleFile file;
    Optional<BundleFile> applied;
    try {
      BundleFile own = BundleFile.read(jar);
      applied = Overrides.applied(jar);
      file = applied.orElse(own);
    } catch (IOException unusable) {
      throw new IOException("cannot plan " + jar + ": " + Words.reason(unusable), unusable);
    }
    String version = file.version().toString();
    Clauses clauses = Clauses.of(file.resource(), file.symbolicName());
    List<String> problems = new ArrayList<>(clauses.problems());
    List<String> unmet = Needs.unmet(shared.wiring(), file.resource());
    problems.addAll(unmet);
    if (applied.isPresent()) {
      problems.add("its attributes count here and in drivers/, but not for install or update");
    }
    AddOnInfo info = new AddOnFiles(shared.context()).read(jar, AddOns.Place.BOTH);

    Optional<Long> replaced = file.installedTwin(shared.context()).map(Bundle::getBundleId);
    Catalog catalog = shared.catalog().copy();
    catalog.put(
        replaced.orElse(RuleSource.NO_BUNDLE),
        new RuleSource(
            String.valueOf(jar.getFileName()),
            file.symbolicName(),
            clauses.compiled(),
            Optional.of(Shared.newProvider(RuleSource.NO_BUNDLE, version)),
            unmet.isEmpty() ? Optional.empty() : Optional.of("its bundle would not resolve"),
            info.signature(),
            info.flags().reach()));
    return new JarPlan(
        file.symbolicName(),
        version,
        replaced.map(OptionalLong::of).orElse(OptionalLong.empty()),
        clauses.rules(),
        List.copyOf(problems),
        catalog);
  }

  @Override
  public List<Candidate> candidates(Attributes node) {
    return catalog.candidates(node);
  }
}
