package dev.renga.roster.internal.content;

import dev.renga.roster.AddOnFlags;
import dev.renga.roster.AddOnInfo;
import dev.renga.roster.internal.match.Words;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Dictionary;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.Bundle;
import org.osgi.framework.wiring.BundleRevision;
import org.osgi.framework.wiring.BundleRevisions;

/**
 * What a driver bundle holds from one install or update to the next, and how that has fared. It
 * keeps only text, so that it never holds on to a class loader.
 */
public final class Edition {
  public final String symbolicName;
  public final String version;
  public final Clauses clauses;
  public final String signature;
  public final AddOnFlags flags;

  /** A line for each part of the manifest that is ignored. */
  public final List<String> problems;

  /** Tells this edition from the bundle's others, also after a restart. */
  public final String stamp;

  /** By node, why the manager gave up on the edition there. */
  public final Map<String, String> failures = new ConcurrentHashMap<>();

  /** Why the edition last failed to resolve, or nothing. */
  public volatile String resolveError = "";

  /** Whether it has attached to a node since the roster started. */
  public volatile boolean attached;

  private final Bundle bundle;
  private final WeakReference<BundleRevision> revision;

  public Edition(Bundle bundle, BundleRevision revision) {
    this.bundle = bundle;
    this.revision = new WeakReference<>(revision);
    this.symbolicName = String.valueOf(revision.getSymbolicName());
    this.version = revision.getVersion().toString();
    this.stamp = stampOf(bundle);
    this.clauses = Clauses.of(revision, label());
    Dictionary<String, String> headers = bundle.getHeaders("");
    String stated = Objects.requireNonNullElse(headers.get(AddOnInfo.SIGNATURE_HEADER), "").strip();
    this.signature = stated.isEmpty() ? symbolicName : stated;
    List<String> ignored = new ArrayList<>(clauses.problems());
    this.flags = flagsOf(headers.get(AddOnInfo.FLAGS_HEADER), ignored);
    this.problems = List.copyOf(ignored);
  }

  private AddOnFlags flagsOf(@Nullable String header, List<String> ignored) {
    try {
      return header == null ? AddOnFlags.DEFAULT : AddOnFlags.parse(header);
    } catch (IllegalArgumentException bad) {
      ignored.add(Words.oneLine(label() + ": its flags are ignored: " + bad.getMessage()));
      return AddOnFlags.DEFAULT;
    }
  }

  public static String stampOf(Bundle bundle) {
    return Long.toString(bundle.getLastModified());
  }

  /** Names the bundle in messages. */
  public String label() {
    return symbolicName + " (bundle " + bundle.getBundleId() + ")";
  }

  /** Whether the bundle's entries are still this edition's, even in the middle of an update. */
  public boolean isCurrent() {
    // A refresh makes a new revision of the same content, but leaves no other beside it.
    BundleRevisions all = bundle.adapt(BundleRevisions.class);
    BundleRevision now = bundle.adapt(BundleRevision.class);
    return now != null
        && all != null
        && (now.equals(revision.get()) || all.getRevisions().size() == 1)
        && stamp.equals(stampOf(bundle));
  }
}
