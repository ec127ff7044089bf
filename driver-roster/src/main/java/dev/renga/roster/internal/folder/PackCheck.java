package dev.renga.roster.internal.folder;

import dev.renga.roster.internal.bundles.DriverBundles;
import dev.renga.roster.internal.content.BundleFile;
import dev.renga.roster.internal.content.Needs;
import dev.renga.roster.internal.shared.Shared;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.osgi.framework.Bundle;
import org.osgi.resource.Requirement;

/** Finds out whether all the bundles of a pack can be installed, as far as possible beforehand. */
record PackCheck(Shared shared, DriverBundles drivers, FolderBundles installed) {
  /** Throws the first obstacle. The bundles of the {@code leaving} files make way for the pack. */
  void before(List<BundleFile> pack, Set<String> leaving) throws IOException {
    for (BundleFile jar : pack) {
      Optional<Bundle> twin = jar.installedTwin(shared.context());
      if (twin.isPresent()) {
        checkTwin(twin.get(), leaving);
      }
      for (Requirement requirement : jar.resource().getRequirements(null)) {
        if (Needs.isMandatory(requirement)
            && pack.stream().noneMatch(other -> Needs.meets(other.resource(), requirement))) {
          Optional<String> lack = Needs.unmet(shared.wiring(), requirement);
          if (lack.isPresent()) {
            throw new IOException(jar.symbolicName() + " " + lack.get());
          }
        }
      }
    }
  }

  /** Finds what the members needed from the old version of the pack, and have now lost. */
  void after(Set<String> members) throws IOException {
    installed.refresh();
    for (String member : members) {
      Optional<Bundle> bundle = installed.bundleOf(member);
      String lack = bundle.map(one -> Needs.unmet(shared.wiring(), one)).orElse("");
      if (!lack.isEmpty()) {
        throw new IOException(bundle.orElseThrow().getSymbolicName() + " " + lack);
      }
    }
  }

  private void checkTwin(Bundle twin, Set<String> leaving) throws IOException {
    Optional<String> file = installed.fileOf(twin);
    if (file.isPresent()
        ? !leaving.contains(file.get())
        : drivers.get(twin.getBundleId()).isEmpty()) {
      throw DriversFolder.inTheWay(twin, file);
    }
  }
}
