package dev.renga.fdt.internal;

import static dev.renga.fdt.internal.Header.damaged;
import static dev.renga.fdt.internal.Header.tooLarge;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.node.MemoryWindow;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Reads the flattened format (Devicetree Specification, chapter 5). It checks the structure, and
 * gives no meaning to any property.
 */
final class BlobParser {
  static final int MAX_DEPTH = 64;
  static final int MAX_NODES = 65_536;
  static final int MAX_NAME = 255;
  static final int MAX_PATH = 1024;

  private static final int BEGIN_NODE = 1;
  private static final int END_NODE = 2;
  private static final int PROP = 3;
  private static final int NOP = 4;
  private static final int END = 9;

  /** What a blob holds. */
  record Contents(RawNode root, List<MemoryWindow> reservations) {}

  /** A node as the blob has it. Nothing changes the values. */
  record RawNode(String name, Map<String, byte[]> properties, List<RawNode> children) {}

  private final byte[] bytes;
  private final ByteBuffer blob;
  private final Header header;
  private final Map<Integer, String> propertyNames = new HashMap<>();
  private int at;
  private int nodes;

  private BlobParser(byte[] bytes) throws UnusableDeviceException {
    this.bytes = bytes;
    blob = ByteBuffer.wrap(bytes);
    header = Header.read(blob);
    at = header.structure();
  }

  static Contents parse(byte[] blob) throws UnusableDeviceException {
    BlobParser parser = new BlobParser(blob);
    return new Contents(parser.root(), parser.reservations());
  }

  private List<MemoryWindow> reservations() throws UnusableDeviceException {
    List<MemoryWindow> found = new ArrayList<>();
    int start = header.reservations();
    int end = start <= header.structure() ? header.structure() : header.end();
    for (int entry = start; ; entry += 2 * Long.BYTES) {
      if (end - entry < 2 * Long.BYTES) {
        throw damaged(entry, "the list of memory reservations has no end");
      }
      long address = blob.getLong(entry);
      long size = blob.getLong(entry + Long.BYTES);
      if (address == 0 && size == 0) {
        return List.copyOf(found);
      }
      found.add(new MemoryWindow("", address, size));
    }
  }

  private RawNode root() throws UnusableDeviceException {
    if (token() != BEGIN_NODE) {
      throw damaged(at - Integer.BYTES, "the structure does not start with a node");
    }
    int start = at;
    if (!nodeName().isEmpty()) {
      throw damaged(start, "the root node has a name");
    }
    RawNode root = node("", 0, 0);
    if (token() != END) {
      throw damaged(at - Integer.BYTES, "the end token does not follow the root node");
    }
    return root;
  }

  private RawNode node(String name, int depth, int pathLength) throws UnusableDeviceException {
    Map<String, byte[]> properties = new LinkedHashMap<>();
    List<RawNode> children = new ArrayList<>();
    Set<String> childNames = new HashSet<>();
    for (int token = token(); token != END_NODE; token = token()) {
      switch (token) {
        case PROP -> property(properties);
        case BEGIN_NODE -> children.add(child(childNames, depth + 1, pathLength + 1));
        case END -> throw damaged(at - Integer.BYTES, "the structure ends inside a node");
        default ->
            throw damaged(at - Integer.BYTES, "unknown token 0x" + Integer.toHexString(token));
      }
    }
    return new RawNode(name, Collections.unmodifiableMap(properties), List.copyOf(children));
  }

  private RawNode child(Set<String> siblings, int depth, int pathLength)
      throws UnusableDeviceException {
    int start = at;
    String name = nodeName();
    if (name.isEmpty() || name.contains("/")) {
      throw damaged(start, "a node's name is empty or holds a slash");
    }
    if (!siblings.add(name)) {
      throw damaged(start, "a second node is named " + name);
    }
    if (depth > MAX_DEPTH) {
      throw tooLarge(start, "nodes are nested over " + MAX_DEPTH + " deep");
    }
    if (pathLength + name.length() > MAX_PATH) {
      throw tooLarge(start, "a path has over " + MAX_PATH + " characters");
    }
    if (++nodes >= MAX_NODES) {
      throw tooLarge(start, "it has over " + MAX_NODES + " nodes");
    }
    return node(name, depth, pathLength + name.length());
  }

  private void property(Map<String, byte[]> properties) throws UnusableDeviceException {
    int start = at;
    int length = word();
    int nameOffset = word();
    if (length < 0 || length > header.structureEnd() - at) {
      throw damaged(start, "a property's value runs past the structure block");
    }
    if (nameOffset < 0 || nameOffset >= header.stringsEnd() - header.strings()) {
      throw damaged(start + Integer.BYTES, "a property's name lies outside the strings block");
    }
    String name = propertyNames.get(nameOffset);
    if (name == null) {
      name = name(header.strings() + nameOffset, header.stringsEnd());
      propertyNames.put(nameOffset, name);
    }
    properties.putIfAbsent(name, Arrays.copyOfRange(bytes, at, at + length));
    skip(length);
  }

  private String nodeName() throws UnusableDeviceException {
    String name = name(at, header.structureEnd());
    skip(name.length() + 1);
    return name;
  }

  private String name(int start, int blockEnd) throws UnusableDeviceException {
    for (int end = start; end < blockEnd; end++) {
      if (bytes[end] == 0) {
        return new String(bytes, start, end - start, StandardCharsets.US_ASCII);
      }
      if (bytes[end] < ' ' || bytes[end] > '~') {
        throw damaged(end, "a name holds the byte 0x" + Integer.toHexString(bytes[end] & 0xff));
      }
      if (end - start == MAX_NAME) {
        throw tooLarge(start, "a name has over " + MAX_NAME + " characters");
      }
    }
    throw damaged(start, "a name runs past its block");
  }

  private int token() throws UnusableDeviceException {
    int token = word();
    while (token == NOP) {
      token = word();
    }
    return token;
  }

  private int word() throws UnusableDeviceException {
    if (header.structureEnd() - at < Integer.BYTES) {
      throw damaged(header.structureEnd(), "the structure block ends too early");
    }
    at += Integer.BYTES;
    return blob.getInt(at - Integer.BYTES);
  }

  private void skip(int length) {
    at += (length + Integer.BYTES - 1) & -Integer.BYTES;
  }
}
