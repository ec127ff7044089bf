package dev.renga.roster.internal.content;

import dev.renga.roster.internal.files.Jars;
import dev.renga.roster.internal.match.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import org.apache.felix.utils.resource.ResourceBuilder;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleException;
import org.osgi.framework.Constants;
import org.osgi.framework.Version;
import org.osgi.resource.Resource;

/** What the manifest of a whole jar says, with nothing installed. */
public record BundleFile(String symbolicName, Version version, Resource resource) {
  /** The message of a failure gives the cause, and does not name the file. */
  public static BundleFile read(Path jar) throws IOException {
    return of(Jars.headers(jar));
  }

  /** The headers of a jar that {@link #read} takes. */
  public static Map<String, String> headers(Path jar) throws IOException {
    Map<String, String> headers = Jars.headers(jar);
    of(headers);
    return headers;
  }

  private static BundleFile of(Map<String, String> headers) throws IOException {
    String name = headers.get(Constants.BUNDLE_SYMBOLICNAME);
    if (name == null) {
      throw new IOException("it is no bundle: its manifest has no Bundle-SymbolicName");
    }
    headers.putIfAbsent(Constants.BUNDLE_MANIFESTVERSION, "2");
    try {
      return new BundleFile(
          name.split(";", 2)[0].strip(),
          Version.parseVersion(headers.get(Constants.BUNDLE_VERSION)),
          ResourceBuilder.build(null, headers));
    } catch (BundleException | IllegalArgumentException malformed) {
      String hint =
          headers.getOrDefault(Constants.PROVIDE_CAPABILITY, "").matches("(?s).*Long>?=\"?0[xX].*")
              ? "; a Long cannot be hex, so leave the type out"
              : "";
      throw new IOException("its manifest is malformed: " + Words.reason(malformed) + hint);
    }
  }

  /** Whether a bundle has this symbolic name and version, so that both cannot be installed. */
  public boolean isTwinOf(Bundle bundle) {
    return symbolicName.equals(bundle.getSymbolicName()) && version.equals(bundle.getVersion());
  }

  public Optional<Bundle> installedTwin(BundleContext context) {
    for (Bundle bundle : context.getBundles()) {
      if (isTwinOf(bundle)) {
        return Optional.of(bundle);
      }
    }
    return Optional.empty();
  }
}
