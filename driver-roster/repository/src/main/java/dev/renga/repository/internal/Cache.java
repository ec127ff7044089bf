package dev.renga.repository.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.URI;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;

/** The file that keeps a repository's last good index, in the format of docs/repositories.md. */
final class Cache {
  private static final System.Logger LOG = System.getLogger(Cache.class.getName());
  private static final int MAGIC = 0x524e4758;
  private static final int FORMAT = 1;

  private final Path folder;
  private final Path file;

  Cache(Path folder, String pid) {
    this.folder = folder;
    CRC32 name = new CRC32();
    name.update(pid.getBytes(UTF_8));
    this.file = folder.resolve(Long.toHexString(name.getValue()).concat(".index"));
  }

  Path folder() {
    return folder;
  }

  /** Null if there is no cache, or it is damaged, of another format or of another index. */
  @Nullable Edition read(URI url) {
    try {
      byte[] bytes = Files.readAllBytes(file);
      ByteBuffer in = ByteBuffer.wrap(bytes);
      if (in.getInt() != MAGIC
          || in.getInt() != FORMAT
          || in.getInt() != checksum(bytes, in.position())
          || !text(in).equals(url.toString())) {
        return null;
      }
      URI base = URI.create(text(in));
      String validator = text(in);
      String digest = text(in);
      List<String> remarks = new ArrayList<>();
      for (int left = in.getInt(); left > 0; left--) {
        remarks.add(text(in));
      }
      return new Edition(
          base, validator, digest, new Index(ints(in), ints(in), bytes(in), remarks));
    } catch (IOException | BufferUnderflowException unusable) {
      return null;
    }
  }

  /** Replaces the file whole. */
  void write(URI url, Edition edition) throws IOException {
    Index index = edition.index();
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(body);
    for (Object text : List.of(url, edition.base(), edition.validator(), edition.digest())) {
      put(out, text.toString().getBytes(UTF_8));
    }
    out.writeInt(index.remarks().size());
    for (String remark : index.remarks()) {
      put(out, remark.getBytes(UTF_8));
    }
    put(out, index.words);
    put(out, index.textEnds);
    put(out, index.textBytes);
    byte[] bytes = body.toByteArray();
    Path draft = file.resolveSibling(file.getFileName() + ".tmp");
    try (DataOutputStream whole = new DataOutputStream(Files.newOutputStream(draft))) {
      whole.writeInt(MAGIC);
      whole.writeInt(FORMAT);
      whole.writeInt(checksum(bytes, 0));
      whole.write(bytes);
    }
    Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
  }

  void delete() {
    try {
      Files.deleteIfExists(file);
    } catch (IOException failed) {
      LOG.log(Level.INFO, "cannot delete " + file, failed);
    }
  }

  private static int checksum(byte[] bytes, int from) {
    CRC32 checksum = new CRC32();
    checksum.update(bytes, from, bytes.length - from);
    return (int) checksum.getValue();
  }

  private static String text(ByteBuffer in) {
    return new String(bytes(in), UTF_8);
  }

  private static byte[] bytes(ByteBuffer in) {
    byte[] bytes = new byte[in.getInt()];
    in.get(bytes);
    return bytes;
  }

  private static int[] ints(ByteBuffer in) {
    int[] ints = new int[in.getInt()];
    in.asIntBuffer().get(ints);
    in.position(in.position() + ints.length * Integer.BYTES);
    return ints;
  }

  private static void put(DataOutputStream out, byte[] bytes) throws IOException {
    out.writeInt(bytes.length);
    out.write(bytes);
  }

  private static void put(DataOutputStream out, int[] ints) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(ints.length * Integer.BYTES);
    bytes.asIntBuffer().put(ints);
    out.writeInt(ints.length);
    out.write(bytes.array());
  }
}
