package dev.renga.repository.internal;

import dev.renga.driver.Match;
import dev.renga.roster.depot.StoredBundle;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.Version;
import org.osgi.resource.Capability;
import org.osgi.resource.Requirement;
import org.osgi.resource.Resource;

/** One resource of an {@link Index}, decoded as it is asked for. */
final class IndexedBundle implements StoredBundle, Resource {
  private final Repository repository;
  private final URI base;
  private final Index index;
  private final int start;

  private IndexedBundle(Repository repository, Edition edition, int start) {
    this.repository = repository;
    this.base = edition.base();
    this.index = edition.index();
    this.start = start;
  }

  static List<StoredBundle> all(Repository repository, Edition edition) {
    int[] words = edition.index().words;
    List<StoredBundle> all = new ArrayList<>();
    for (int at = 0; at < words.length; at += words[at]) {
      all.add(new IndexedBundle(repository, edition, at));
    }
    return all;
  }

  @Override
  public String origin() {
    return repository.address().label();
  }

  @Override
  public String symbolicName() {
    return index.textAt(start + Index.NAME);
  }

  @Override
  public Version version() {
    return Version.parseVersion(index.textAt(start + Index.VERSION));
  }

  @Override
  public Resource resource() {
    return this;
  }

  @Override
  public Optional<String> sha256() {
    return Optional.of(index.textAt(start + Index.SHA256));
  }

  @Override
  public InputStream open() throws IOException {
    try {
      return repository.open(base, index.textAt(start + Index.URL));
    } catch (IllegalArgumentException refused) {
      throw new IOException(refused.getMessage());
    }
  }

  @Override
  public boolean outlivesDepot() {
    return true;
  }

  @Override
  public List<Capability> getCapabilities(@Nullable String namespace) {
    // A variant of a multi-release jar has no content, and so is no driver, whatever it repeats.
    return Match.NAMESPACE.equals(namespace) && index.textAt(start + Index.URL).isEmpty()
        ? List.of()
        : Collections.unmodifiableList(clauses(Index.CAPABILITY, namespace));
  }

  @Override
  public List<Requirement> getRequirements(@Nullable String namespace) {
    return Collections.unmodifiableList(clauses(Index.REQUIREMENT, namespace));
  }

  @Override
  public String toString() {
    return symbolicName() + " " + version();
  }

  private List<Clause> clauses(int kind, @Nullable String namespace) {
    int[] words = index.words;
    List<Clause> clauses = new ArrayList<>();
    for (int at = start + Index.CLAUSES; at < start + words[start]; at += words[at]) {
      if (words[at + Index.KIND] == kind
          && (namespace == null || namespace.equals(index.textAt(at + Index.NAMESPACE)))) {
        clauses.add(new Clause(this, index, at));
      }
    }
    return clauses;
  }

  private record Clause(Resource resource, Index index, int start)
      implements Capability, Requirement {
    @Override
    public Resource getResource() {
      return resource;
    }

    @Override
    public String getNamespace() {
      return index.textAt(start + Index.NAMESPACE);
    }

    @Override
    public Map<String, String> getDirectives() {
      Map<String, String> directives = new HashMap<>();
      for (int at = start + Index.FIELDS; at < start + index.words[start]; at += 3) {
        if (index.words[at + 1] == Index.DIRECTIVE) {
          directives.put(index.textAt(at), index.textAt(at + 2));
        }
      }
      return directives;
    }

    @Override
    public Map<String, Object> getAttributes() {
      Map<String, Object> attributes = new HashMap<>();
      for (int at = start + Index.FIELDS; at < start + index.words[start]; at += 3) {
        if (index.words[at + 1] != Index.DIRECTIVE) {
          attributes.put(index.textAt(at), Types.value(index.textAt(at + 1), index.textAt(at + 2)));
        }
      }
      return attributes;
    }

    @Override
    public String toString() {
      return getNamespace() + " " + getAttributes() + " " + getDirectives();
    }
  }
}
