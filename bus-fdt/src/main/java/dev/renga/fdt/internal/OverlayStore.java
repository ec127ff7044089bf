package dev.renga.fdt.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Carries the applied overlays from one attach of the bus to the next, even across an update of the
 * bundle. What another run of the framework left is ignored.
 */
final class OverlayStore {
  private static final int VERSION = 1;

  private final @Nullable Path file;
  private final String run;

  /** With no file, nothing is kept. */
  OverlayStore(@Nullable Path file, String run) {
    this.file = file;
    this.run = run;
  }

  List<Overlay> load() throws IOException {
    List<Overlay> overlays = new ArrayList<>();
    if (file == null || !Files.exists(file)) {
      return overlays;
    }
    try (DataInputStream in = new DataInputStream(Files.newInputStream(file))) {
      byte[] mark = mark();
      if (!Arrays.equals(in.readNBytes(mark.length), mark)) {
        return overlays;
      }
      int version = in.readInt();
      if (version != VERSION) {
        throw new IOException("they are stored in format " + version + ", not " + VERSION);
      }
      for (int left = in.readInt(); left > 0; left--) {
        String name = in.readUTF();
        long phandleOffset = in.readLong();
        overlays.add(new Overlay(name, in.readNBytes(Math.max(0, in.readInt())), phandleOffset));
      }
    }
    return overlays;
  }

  void save(List<Overlay> overlays) throws IOException {
    if (file == null) {
      return;
    }
    Path next = file.resolveSibling(file.getFileName() + ".new");
    try (DataOutputStream out = new DataOutputStream(Files.newOutputStream(next))) {
      out.write(mark());
      out.writeInt(VERSION);
      out.writeInt(overlays.size());
      for (Overlay overlay : overlays) {
        out.writeUTF(overlay.name());
        out.writeLong(overlay.phandleOffset());
        out.writeInt(overlay.blob().length);
        out.write(overlay.blob());
      }
    }
    Files.move(next, file, StandardCopyOption.ATOMIC_MOVE);
  }

  private byte[] mark() {
    return (run + "\n").getBytes(UTF_8);
  }
}
