package dev.renga.machine.sim.internal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;

/** Writes a flattened device tree, version 17 (Devicetree Specification, chapter 5). */
final class BlobWriter {
  private static final int MAGIC = 0xd00dfeed;
  private static final int VERSION = 17;
  private static final int LAST_COMPATIBLE_VERSION = 16;
  private static final int HEADER_SIZE = 40;

  /** The list of reservations is just its terminator. */
  private static final int RESERVATIONS_SIZE = 16;

  private static final int BEGIN_NODE = 1;
  private static final int END_NODE = 2;
  private static final int PROP = 3;
  private static final int END = 9;

  private final ByteArrayOutputStream structure = new ByteArrayOutputStream();
  private final ByteArrayOutputStream strings = new ByteArrayOutputStream();
  private final Map<String, Integer> stringOffsets = new HashMap<>();

  BlobWriter begin(String name) {
    word(BEGIN_NODE);
    padded(terminated(name));
    return this;
  }

  BlobWriter end() {
    word(END_NODE);
    return this;
  }

  BlobWriter cells(String name, int... cells) {
    property(name, cells.length * Integer.BYTES);
    for (int cell : cells) {
      word(cell);
    }
    return this;
  }

  BlobWriter text(String name, String... values) {
    byte[] value = terminated(String.join("\0", values));
    property(name, value.length);
    padded(value);
    return this;
  }

  byte[] finish() {
    word(END);
    int structureAt = HEADER_SIZE + RESERVATIONS_SIZE;
    int stringsAt = structureAt + structure.size();
    ByteBuffer blob = ByteBuffer.allocate(stringsAt + strings.size());
    blob.putInt(MAGIC).putInt(blob.capacity()).putInt(structureAt).putInt(stringsAt);
    blob.putInt(HEADER_SIZE).putInt(VERSION).putInt(LAST_COMPATIBLE_VERSION);
    int bootCpu = 0;
    blob.putInt(bootCpu).putInt(strings.size()).putInt(structure.size());
    blob.position(structureAt).put(structure.toByteArray()).put(strings.toByteArray());
    return blob.array();
  }

  private void property(String name, int length) {
    Integer offset = stringOffsets.get(name);
    if (offset == null) {
      offset = strings.size();
      stringOffsets.put(name, offset);
      strings.writeBytes(terminated(name));
    }
    word(PROP);
    word(length);
    word(offset);
  }

  private void word(int value) {
    structure.writeBytes(ByteBuffer.allocate(Integer.BYTES).putInt(value).array());
  }

  private void padded(byte[] bytes) {
    structure.writeBytes(bytes);
    structure.writeBytes(new byte[-bytes.length & 3]);
  }

  private static byte[] terminated(String text) {
    return text.concat("\0").getBytes(US_ASCII);
  }
}
