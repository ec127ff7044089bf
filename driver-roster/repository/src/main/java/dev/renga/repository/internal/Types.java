package dev.renga.repository.internal;

import java.util.ArrayList;
import java.util.List;
import org.osgi.framework.Version;

/** The types of an index's attributes. */
final class Types {
  static final String STRING = "String";

  private static final String LIST = "List<";

  private Types() {}

  /** Throws {@link IllegalArgumentException} for an unknown type, or text that is not of it. */
  static Object value(String type, String text) {
    if (!type.startsWith(LIST) || !type.endsWith(">")) {
      return scalar(type, text);
    }
    String itemType = type.substring(LIST.length(), type.length() - 1);
    List<Object> items = new ArrayList<>();
    StringBuilder item = new StringBuilder();
    int at = 0;
    while (!text.isEmpty() && at <= text.length()) {
      char c = at < text.length() ? text.charAt(at) : ',';
      at++;
      if (c == ',') {
        items.add(scalar(itemType, item.toString().strip()));
        item.setLength(0);
      } else {
        item.append(c == '\\' && at < text.length() ? text.charAt(at++) : c);
      }
    }
    return items;
  }

  private static Object scalar(String type, String text) {
    return switch (type) {
      case STRING -> text;
      case "Version" -> Version.parseVersion(text);
      case "Long" -> Long.valueOf(text.strip());
      case "Double" -> Double.valueOf(text);
      default -> throw new IllegalArgumentException("there is no type " + type);
    };
  }
}
