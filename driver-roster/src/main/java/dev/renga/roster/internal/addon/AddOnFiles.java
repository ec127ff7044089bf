package dev.renga.roster.internal.addon;

import dev.renga.attribute.TypedAttributes;
import dev.renga.attribute.TypedValue;
import dev.renga.roster.AddOnEdit;
import dev.renga.roster.AddOnInfo;
import dev.renga.roster.AddOns;
import dev.renga.roster.internal.content.BundleFile;
import dev.renga.roster.internal.files.Jars;
import dev.renga.roster.internal.match.Words;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.FrameworkUtil;

/** Add-on info, as programs and commands get and set it. */
public record AddOnFiles(BundleContext context) implements AddOns {
  /** Edits take turns, so that none in this process is refused for another's sake. */
  private static final Object EDITING = new Object();

  @Override
  public AddOnInfo read(Path jar, Place from) throws IOException {
    try {
      Edit fields = new Edit(headers(jar), Fields.ofAttributes(jar), from);
      if (from == Place.ATTRIBUTES) {
        fields.manifest.clear();
      }
      return fields.info();
    } catch (IOException failed) {
      throw new IOException("cannot read " + jar + ": " + reason(failed), failed);
    }
  }

  @Override
  public Optional<AddOnInfo> installed(long bundleId) {
    Bundle bundle = context.getBundle(bundleId);
    if (bundle == null) {
      return Optional.empty();
    }
    Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    headers.putAll(FrameworkUtil.asMap(bundle.getHeaders("")));
    List<String> applied = ClauseText.split(headers.getOrDefault(Fields.APPLIED_HEADER, ""), ',');
    return Optional.of(
        new Info(
            headers, Fields.ofManifest(headers), applied.stream().map(Fields::unescape).toList()));
  }

  @Override
  public void edit(Path jar, Place to, Consumer<AddOnEdit> changes) throws IOException {
    try {
      synchronized (EDITING) {
        change(jar, to, changes);
      }
    } catch (IOException | IllegalArgumentException failed) {
      throw new IOException("cannot change " + jar + ": " + reason(failed), failed);
    }
  }

  private static void change(Path jar, Place to, Consumer<AddOnEdit> changes) throws IOException {
    Replacement next = new Replacement(jar);
    Map<String, String> headers = headers(jar);
    SortedMap<String, TypedValue> attributes = Fields.ofAttributes(jar);
    SortedMap<String, TypedValue> manifest = Fields.ofManifest(headers);
    Edit edit = new Edit(headers, attributes, to);
    changes.accept(edit);
    boolean inManifest = !edit.manifest.equals(manifest);
    if (!inManifest && edit.attributes.equals(attributes)) {
      return;
    }
    for (SortedMap<String, TypedValue> fields : List.of(attributes, manifest)) {
      Info.format(Fields.text(fields.getOrDefault(Fields.FORMAT, Fields.THIS_FORMAT)));
    }
    try (next) {
      Path draft = next.begin();
      if (inManifest) {
        withLocal(jar, local -> rewrite(local, draft, edit));
      }
      storeAttributes(jar, draft, edit.attributes);
      next.commit();
    }
  }

  private static Map<String, String> rewrite(Path jar, Path draft, Edit edit) throws IOException {
    if (Manifests.isSigned(jar)) {
      throw new IOException(
          "it is signed, and a change to its manifest would break the signature;"
              + " write to its attributes alone");
    }
    Manifests.rewrite(
        jar,
        new BufferedOutputStream(Files.newOutputStream(draft)),
        manifest -> Fields.toManifest(edit.manifest, manifest));
    return headers(draft);
  }

  /** Java copies attributes as far as it can and says nothing, so each is set again. */
  private static void storeAttributes(Path jar, Path draft, Map<String, TypedValue> fields)
      throws IOException {
    TypedAttributes before = TypedAttributes.of(jar);
    TypedAttributes after = TypedAttributes.of(draft);
    try {
      for (String name : before.names()) {
        if (Fields.isField(name)) {
          after.remove(name);
        } else {
          after.store(name, before.stored(name));
        }
      }
      for (Map.Entry<String, TypedValue> field : fields.entrySet()) {
        after.set(field.getKey(), field.getValue());
      }
    } catch (FileSystemException refused) {
      throw new IOException(reason(refused) + "; write to its manifest alone", refused);
    }
  }

  /** The headers of a whole bundle, on any file system. */
  static Map<String, String> headers(Path jar) throws IOException {
    return withLocal(jar, local -> BundleFile.headers(local));
  }

  private interface Reading {
    Map<String, String> of(Path local) throws IOException;
  }

  /** Java opens a zip on the default file system alone. */
  private static Map<String, String> withLocal(Path jar, Reading reading) throws IOException {
    if (jar.getFileSystem().equals(FileSystems.getDefault())) {
      return reading.of(jar);
    }
    Path local = Files.createTempFile("renga", ".jar");
    try {
      Jars.snapshot(jar, local);
      return reading.of(local);
    } finally {
      Files.delete(local);
    }
  }

  private static String reason(Exception failed) {
    if (failed instanceof AccessDeniedException) {
      return "permission denied";
    } else if (failed instanceof NoSuchFileException) {
      return "there is no such file";
    }
    return Words.oneLine(
        failed instanceof FileSystemException files && files.getReason() != null
            ? files.getReason()
            : String.valueOf(failed.getMessage()));
  }
}
