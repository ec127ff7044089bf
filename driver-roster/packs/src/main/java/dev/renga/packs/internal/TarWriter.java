package dev.renga.packs.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.apache.commons.compress.archivers.tar.TarConstants.LF_DIR;
import static org.apache.commons.compress.archivers.tar.TarConstants.LF_NORMAL;
import static org.apache.commons.compress.archivers.tar.TarConstants.LF_PAX_EXTENDED_HEADER_LC;
import static org.apache.commons.compress.archivers.tar.TarConstants.LF_PAX_GLOBAL_EXTENDED_HEADER;
import static org.apache.commons.compress.archivers.tar.TarConstants.NAMELEN;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.attribute.FileTime;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;

/** Writes the headers and the padding of a pax archive. The caller writes the content between. */
final class TarWriter {
  private final OutputStream out;
  private final Limits limits = new Limits();

  TarWriter(OutputStream out) {
    this.out = out;
  }

  void start(String checksum) throws IOException {
    String comment = Tar.PACK_MARK + Tar.FORMAT + " " + Tar.SHA256 + checksum;
    pax(LF_PAX_GLOBAL_EXTENDED_HEADER, Map.of(Tar.COMMENT, comment.getBytes(UTF_8)));
  }

  void begin(Entry entry) throws IOException {
    String path = entry.name() + (entry.isFolder() ? "/" : "");
    String ascii = path.replaceAll("[^ -~]", "_");
    Map<String, byte[]> records = new LinkedHashMap<>();
    if (!ascii.equals(path) || ascii.length() > NAMELEN) {
      records.put("path", path.getBytes(UTF_8));
      ascii = ascii.substring(0, Math.min(ascii.length(), NAMELEN)).replaceAll("/$", "_");
    }
    if (!entry.isFolder()) {
      records.put(Tar.COMMENT, (Tar.SHA256 + entry.sha256()).getBytes(UTF_8));
    }
    entry.attributes().forEach((name, value) -> records.put(Tar.keyword(name), value));
    if (!records.isEmpty()) {
      pax(LF_PAX_EXTENDED_HEADER_LC, records);
    }
    limits.addHeader(0);
    header(
        ascii, entry.isFolder() ? LF_DIR : LF_NORMAL, entry.mode(), entry.modified(), entry.size());
  }

  void end(Entry entry) throws IOException {
    out.write(new byte[Tar.padding(entry.size())]);
  }

  void finish() throws IOException {
    out.write(new byte[2 * Tar.BLOCK]);
  }

  private void pax(byte type, Map<String, byte[]> records) throws IOException {
    byte[] body = Tar.encode(records);
    limits.addHeader(body.length);
    header("PaxHeader", type, 0644, 0, body.length);
    out.write(body);
    out.write(new byte[Tar.padding(body.length)]);
  }

  private void header(String name, byte type, int mode, long modified, long size)
      throws IOException {
    TarArchiveEntry header = new TarArchiveEntry(name, type, true);
    header.setMode(mode);
    header.setLastModifiedTime(FileTime.from(modified, TimeUnit.SECONDS));
    header.setSize(size);
    byte[] block = new byte[Tar.BLOCK];
    header.writeEntryHeader(block, Tar.RAW, true);
    out.write(block);
  }
}
