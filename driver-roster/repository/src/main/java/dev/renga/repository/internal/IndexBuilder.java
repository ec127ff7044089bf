package dev.renga.repository.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Packs resources into an {@link Index}. */
final class IndexBuilder {
  static final int MAX_RESOURCES = 100_000;
  static final int MAX_PACKED_MIB = 64;

  private static final int REMARKS_SHOWN = 10;

  private final Map<String, Integer> numbers = new HashMap<>();
  private final ByteArrayOutputStream textBytes = new ByteArrayOutputStream();
  private final IntStream.Builder textEnds = IntStream.builder();
  private final List<String> remarks = new ArrayList<>();
  private int[] words = new int[1024];
  private int size;
  private int resource;
  private int clause;
  private int resources;
  private int remarked;

  void beginResource() throws IOException {
    if (++resources > MAX_RESOURCES) {
      throw new IOException("it lists over " + MAX_RESOURCES + " resources");
    }
    resource = size;
    for (int i = 0; i < Index.CLAUSES; i++) {
      add(0);
    }
  }

  void beginClause(int kind, String namespace) throws IOException {
    clause = size;
    add(0);
    add(kind);
    add(number(namespace));
  }

  /** Adds an attribute or, with no type, a directive. */
  void field(String name, @Nullable String type, String value) throws IOException {
    add(number(name));
    add(type == null ? Index.DIRECTIVE : number(type));
    add(number(value));
  }

  void endClause() {
    words[clause] = size - clause;
  }

  void endResource(String name, String version, String url, String sha256) {
    words[resource] = size - resource;
    words[resource + Index.NAME] = number(name);
    words[resource + Index.VERSION] = number(version);
    words[resource + Index.URL] = number(url);
    words[resource + Index.SHA256] = number(sha256);
  }

  void dropResource() {
    size = resource;
  }

  void remark(String line) {
    if (++remarked <= REMARKS_SHOWN) {
      remarks.add(line);
    }
  }

  Index build() {
    if (remarked > REMARKS_SHOWN) {
      remarks.add("and " + (remarked - REMARKS_SHOWN) + " more parts of its index are ignored");
    }
    return new Index(
        Arrays.copyOf(words, size), textEnds.build().toArray(), textBytes.toByteArray(), remarks);
  }

  private void add(int word) throws IOException {
    // A text costs about this much again in the map of numbers.
    if (4L * size + textBytes.size() + 64L * numbers.size() > MAX_PACKED_MIB << 20) {
      throw new IOException("it needs over " + MAX_PACKED_MIB + " MiB of memory");
    }
    if (size == words.length) {
      words = Arrays.copyOf(words, 2 * size);
    }
    words[size++] = word;
  }

  private int number(String text) {
    Integer known = numbers.putIfAbsent(text, numbers.size());
    if (known != null) {
      return known;
    }
    textBytes.writeBytes(text.getBytes(UTF_8));
    textEnds.add(textBytes.size());
    return numbers.size() - 1;
  }
}
