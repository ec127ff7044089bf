package dev.renga.console;

import java.util.LinkedHashMap;
import java.util.Map;

/**
 * A JSON object, built without loading the JSON library. A value is another of these, a {@code
 * List} or {@code Stream}, a number, a boolean, an {@code Optional} (null if empty), or else its
 * text.
 */
public final class Json {
  final Map<String, Object> members = new LinkedHashMap<>();

  /** Adds a member. */
  public Json with(String key, Object value) {
    members.put(key, value);
    return this;
  }
}
