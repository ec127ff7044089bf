package dev.renga.roster.internal.match;

import dev.renga.node.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Reads the filter syntax of OSGi Core 3.2.7. */
final class FilterParser {
  static final int MAX_DEPTH = 64;
  static final int MAX_LENGTH = 65_536;

  private final String text;
  private int at;

  private FilterParser(String text) {
    this.text = text;
  }

  /** Throws {@link IllegalArgumentException}, naming the place, if the filter is malformed. */
  static NodeFilter parse(String text) {
    if (text.length() > MAX_LENGTH) {
      throw new IllegalArgumentException("the filter has over " + MAX_LENGTH + " characters");
    }
    FilterParser parser = new FilterParser(text);
    NodeFilter filter = parser.filter(1);
    if (parser.at < text.length()) {
      throw parser.expected("nothing more");
    }
    return filter;
  }

  private NodeFilter filter(int depth) {
    if (depth > MAX_DEPTH) {
      throw new IllegalArgumentException("the filter is nested over " + MAX_DEPTH + " deep");
    }
    skipSpace();
    require("(");
    skipSpace();
    NodeFilter filter;
    if (take("&")) {
      filter = new NodeFilter.And(parts(depth));
    } else if (take("|")) {
      filter = new NodeFilter.Or(parts(depth));
    } else if (take("!")) {
      filter = new NodeFilter.Not(filter(depth + 1));
    } else {
      filter = comparison();
    }
    require(")");
    skipSpace();
    return filter;
  }

  private List<NodeFilter> parts(int depth) {
    List<NodeFilter> parts = new ArrayList<>();
    do {
      parts.add(filter(depth + 1));
    } while (text.startsWith("(", at));
    return List.copyOf(parts);
  }

  private NodeFilter comparison() {
    int start = at;
    while (at < text.length() && "=<>~()".indexOf(text.charAt(at)) < 0) {
      at++;
    }
    String name = text.substring(start, at).strip();
    if (name.isEmpty()) {
      throw expected("an attribute's name");
    }
    if (take("=")) {
      return equality(name, pieces());
    }
    if (take("~=")) {
      String operand = operand();
      return new NodeFilter.Approximate(name, operand, Set.copyOf(readings(operand)));
    }
    boolean lower = take(">=");
    if (lower || take("<=")) {
      return new NodeFilter.Bound(name, lower, readings(operand()));
    }
    throw expected("'=', '>=', '<=' or '~='");
  }

  private static NodeFilter equality(String name, List<String> pieces) {
    if (pieces.size() == 1) {
      return new NodeFilter.Equal(name, Set.copyOf(readings(pieces.get(0))));
    }
    return pieces.size() == 2 && pieces.get(0).isEmpty() && pieces.get(1).isBlank()
        ? new NodeFilter.Present(name)
        : new NodeFilter.Wildcard(name, pieces);
  }

  private String operand() {
    String operand = String.join("*", pieces());
    if (operand.isEmpty()) {
      throw expected("a value");
    }
    return operand;
  }

  /** The value up to the closing parenthesis, split at its wildcards. */
  private List<String> pieces() {
    List<String> pieces = new ArrayList<>();
    StringBuilder piece = new StringBuilder();
    while (at < text.length() && text.charAt(at) != ')' && text.charAt(at) != '(') {
      char c = text.charAt(at++);
      if (c == '*') {
        pieces.add(piece.toString());
        piece.setLength(0);
      } else {
        piece.append(c == '\\' && at < text.length() ? text.charAt(at++) : c);
      }
    }
    pieces.add(piece.toString());
    return List.copyOf(pieces);
  }

  private static List<Value> readings(String operand) {
    List<Value> readings = new ArrayList<>();
    readings.add(new Value.Text(operand));
    Value.Unsigned.parse(operand.strip()).ifPresent(readings::add);
    Value.Bytes.parse(operand.strip()).ifPresent(readings::add);
    return List.copyOf(readings);
  }

  private void skipSpace() {
    while (at < text.length() && Character.isWhitespace(text.charAt(at))) {
      at++;
    }
  }

  private boolean take(String token) {
    boolean there = text.startsWith(token, at);
    at += there ? token.length() : 0;
    return there;
  }

  private void require(String token) {
    if (!take(token)) {
      throw expected("'" + token + "'");
    }
  }

  private IllegalArgumentException expected(String what) {
    String place = at < text.length() ? "character " + (at + 1) : "its end";
    return new IllegalArgumentException(
        "the filter " + Words.quote(text) + " needs " + what + " at " + place);
  }
}
