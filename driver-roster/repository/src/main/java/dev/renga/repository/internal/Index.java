package dev.renga.repository.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An index packed into arrays, so that it loads in one read and is decoded only where it is used.
 * Each word is a length or the number of a text. Thread-safe.
 *
 * <pre>
 * words     = resource*
 * resource  = length name version url sha256 clause*
 * clause    = length kind namespace (name type value)*
 * </pre>
 *
 * A length counts the words of its part, itself among them.
 */
final class Index {
  static final int NAME = 1;
  static final int VERSION = 2;
  static final int URL = 3;
  static final int SHA256 = 4;
  static final int CLAUSES = 5;

  static final int KIND = 1;
  static final int NAMESPACE = 2;
  static final int FIELDS = 3;

  /** The kinds of clause. */
  static final int CAPABILITY = 0;

  static final int REQUIREMENT = 1;

  /** Stands for the type of a field that is a directive. */
  static final int DIRECTIVE = -1;

  final int[] words;

  /** Where each text ends in {@link #textBytes}, which is UTF-8. */
  final int[] textEnds;

  final byte[] textBytes;

  private final List<String> remarks;

  /** Threads may race to fill it, and each gets an equal text. */
  private final @Nullable String[] texts;

  Index(int[] words, int[] textEnds, byte[] textBytes, List<String> remarks) {
    this.words = words;
    this.textEnds = textEnds;
    this.textBytes = textBytes;
    this.remarks = List.copyOf(remarks);
    this.texts = new String[textEnds.length];
  }

  /** What was left out of the index, and why. */
  List<String> remarks() {
    return remarks;
  }

  /** The text whose number is the word at this place. */
  String textAt(int at) {
    int number = words[at];
    String text = texts[number];
    if (text == null) {
      int start = number == 0 ? 0 : textEnds[number - 1];
      text = new String(textBytes, start, textEnds[number] - start, UTF_8);
      texts[number] = text;
    }
    return text;
  }
}
