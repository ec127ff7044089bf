package dev.renga.roster.internal.content;

import dev.renga.roster.internal.match.Words;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.felix.utils.resource.RequirementImpl;
import org.osgi.framework.Bundle;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.framework.Version;
import org.osgi.framework.namespace.BundleNamespace;
import org.osgi.framework.namespace.HostNamespace;
import org.osgi.framework.namespace.PackageNamespace;
import org.osgi.framework.wiring.BundleCapability;
import org.osgi.framework.wiring.BundleRevision;
import org.osgi.framework.wiring.FrameworkWiring;
import org.osgi.resource.Capability;
import org.osgi.resource.Namespace;
import org.osgi.resource.Requirement;
import org.osgi.resource.Resource;

/**
 * Says in plain words what a bundle needs and nothing installed provides. It resolves nothing, and
 * so does not see a conflict of {@code uses} constraints.
 */
public final class Needs {
  private static final int MAX_DEPTH = 8;
  private static final int MAX_RESOLVER_WORDS = 300;
  private static final Pattern LIMIT =
      Pattern.compile("(\\(!)?\\((?:bundle-)?version([<>]?)=(.*?)\\)");
  private static final Map<String, String> KINDS =
      Map.of(
          PackageNamespace.PACKAGE_NAMESPACE, "package",
          BundleNamespace.BUNDLE_NAMESPACE, "bundle",
          HostNamespace.HOST_NAMESPACE, "host");

  private final FrameworkWiring wiring;
  private final Set<Resource> path = new HashSet<>();

  private Needs(FrameworkWiring wiring) {
    this.wiring = wiring;
  }

  /** What an installed bundle lacks, in one line. Empty if it lacks nothing. */
  public static String unmet(FrameworkWiring wiring, Bundle bundle) {
    BundleRevision revision = bundle.adapt(BundleRevision.class);
    return revision == null || revision.getWiring() != null
        ? ""
        : String.join("; ", unmet(wiring, revision));
  }

  /** A line such as {@code needs package a.b [2.0,3), found 1.4} for each thing lacking. */
  public static List<String> unmet(FrameworkWiring wiring, Resource resource) {
    return new Needs(wiring).of(resource);
  }

  /** The same for one requirement. Empty if it is met. */
  public static Optional<String> unmet(FrameworkWiring wiring, Requirement requirement) {
    return new Needs(wiring).lack(requirement).map(line -> "needs " + line);
  }

  /** The beginning of the resolver's own long message. */
  public static String resolverWords(Exception failure) {
    String words = String.valueOf(failure.getMessage()).replaceAll("\\s+", " ");
    return Words.oneLine(words.substring(0, Math.min(words.length(), MAX_RESOLVER_WORDS)));
  }

  private List<String> of(Resource resource) {
    List<String> lines = new ArrayList<>();
    if (path.size() < MAX_DEPTH && path.add(resource)) {
      for (Requirement requirement : resource.getRequirements(null)) {
        if (isMandatory(requirement) && !meets(resource, requirement)) {
          lack(requirement).ifPresent(line -> lines.add(Words.oneLine("needs " + line)));
        }
      }
      path.remove(resource);
    }
    return lines;
  }

  private Optional<String> lack(Requirement requirement) {
    String filter = filterOf(requirement);
    String lack = null;
    for (BundleCapability provider : providers(requirement, filter)) {
      BundleRevision revision = provider.getRevision();
      List<String> theirs = revision.getWiring() != null ? List.of() : of(revision);
      if (theirs.isEmpty()) {
        return Optional.empty();
      }
      lack = " from " + revision.getSymbolicName() + ", which " + theirs.get(0);
    }
    String namespace = requirement.getNamespace();
    String kind = KINDS.getOrDefault(namespace, namespace);
    Matcher named =
        Pattern.compile("\\(" + Pattern.quote(namespace) + "=([^()]*)\\)").matcher(filter);
    if (!named.find()) {
      return Optional.of(kind + " " + filter + (lack == null ? ", found none" : lack));
    }
    String what = kind + " " + named.group(1) + range(filter);
    return Optional.of(
        what + (lack == null ? ", found " + found(requirement, named.group()) : lack));
  }

  /** The versions in which the thing is on offer. */
  private String found(Requirement requirement, String nameFilter) {
    Set<Version> versions = new TreeSet<>();
    for (BundleCapability other : providers(requirement, nameFilter)) {
      Map<String, Object> attributes = other.getAttributes();
      Object version = attributes.getOrDefault("version", attributes.get("bundle-version"));
      if (version instanceof Version one) {
        versions.add(one);
      } else if (version instanceof List<?> several && !several.isEmpty()) {
        versions.add(Version.parseVersion(several.get(several.size() - 1).toString()));
      }
    }
    List<String> texts = versions.stream().map(one -> brief(one.toString())).toList();
    return texts.isEmpty() ? "none" : String.join(" and ", texts);
  }

  private Collection<BundleCapability> providers(Requirement like, String filter) {
    return wiring.findProviders(
        new RequirementImpl(
            like.getResource(), like.getNamespace(), filter.isEmpty() ? null : filter));
  }

  private static String range(String filter) {
    String floor = "";
    String ceiling = "";
    Matcher limit = LIMIT.matcher(filter);
    while (limit.find()) {
      boolean negated = limit.group(1) != null;
      String version = brief(limit.group(3));
      if (limit.group(2).isEmpty()) {
        return " " + version;
      } else if (limit.group(2).equals(">") != negated) {
        floor = (negated ? "(" : "[") + version;
      } else {
        ceiling = negated ? version.replaceFirst("^(\\d+)\\.0$", "$1") + ")" : version + "]";
      }
    }
    if (ceiling.isEmpty()) {
      return floor.isEmpty() || floor.equals("[0.0") ? "" : " " + floor.substring(1) + " or later";
    }
    return " " + (floor.isEmpty() ? "[0.0" : floor) + "," + ceiling;
  }

  private static String brief(String version) {
    return version.replaceFirst("^(\\d+\\.\\d+)\\.0$", "$1");
  }

  /** Whether a bundle cannot resolve without it. */
  public static boolean isMandatory(Requirement requirement) {
    String resolution = requirement.getDirectives().get(Namespace.REQUIREMENT_RESOLUTION_DIRECTIVE);
    return (resolution == null || resolution.equals(Namespace.RESOLUTION_MANDATORY))
        && isEffective(requirement);
  }

  /** Whether the framework heeds it when it resolves a bundle. */
  public static boolean isEffective(Requirement requirement) {
    String effective = requirement.getDirectives().get(Namespace.REQUIREMENT_EFFECTIVE_DIRECTIVE);
    return effective == null || effective.equals(Namespace.EFFECTIVE_RESOLVE);
  }

  /** Whether a resource has a capability for the requirement. */
  public static boolean meets(Resource resource, Requirement requirement) {
    String filter = filterOf(requirement);
    try {
      for (Capability own : resource.getCapabilities(requirement.getNamespace())) {
        if (filter.isEmpty() || FrameworkUtil.createFilter(filter).matches(own.getAttributes())) {
          return true;
        }
      }
      return false;
    } catch (InvalidSyntaxException malformed) {
      return false;
    }
  }

  private static String filterOf(Requirement requirement) {
    return requirement.getDirectives().getOrDefault(Namespace.REQUIREMENT_FILTER_DIRECTIVE, "");
  }
}
