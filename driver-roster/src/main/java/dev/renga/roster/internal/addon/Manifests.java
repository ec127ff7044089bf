package dev.renga.roster.internal.addon;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Collections;
import java.util.function.Consumer;
import java.util.jar.JarFile;
import java.util.jar.Manifest;
import java.util.regex.Pattern;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;

/** Copies a jar with another manifest. The same input gives the same bytes. */
final class Manifests {
  private static final Pattern SIGNATURE_FILE =
      Pattern.compile("(?i)META-INF/([^/]+\\.(SF|RSA|DSA|EC)|SIG-[^/]*)");

  private Manifests() {}

  static boolean isSigned(Path jar) throws IOException {
    try (ZipFile zip = new ZipFile(jar.toFile())) {
      return zip.stream().anyMatch(Manifests::isSignature);
    }
  }

  /** Leaves out any signature, which would no longer hold. */
  static void rewrite(Path jar, OutputStream into, Consumer<Manifest> change) throws IOException {
    try (ZipOutputStream out = new ZipOutputStream(into);
        ZipFile zip = new ZipFile(jar.toFile())) {
      out.setComment(zip.getComment());
      for (ZipEntry entry : Collections.list(zip.entries())) {
        try (InputStream in = zip.getInputStream(entry)) {
          if (entry.getName().equals(JarFile.MANIFEST_NAME)) {
            Manifest manifest = new Manifest(in);
            // Without this header Java writes no other.
            manifest
                .getMainAttributes()
                .putIfAbsent(java.util.jar.Attributes.Name.MANIFEST_VERSION, "1.0");
            change.accept(manifest);
            ZipEntry anew = new ZipEntry(entry.getName());
            anew.setTime(entry.getTime());
            out.putNextEntry(anew);
            manifest.write(out);
          } else if (!isSignature(entry)) {
            ZipEntry copy = new ZipEntry(entry);
            copy.setCompressedSize(-1);
            out.putNextEntry(copy);
            in.transferTo(out);
          }
        }
      }
    }
  }

  private static boolean isSignature(ZipEntry entry) {
    return SIGNATURE_FILE.matcher(entry.getName()).matches();
  }
}
