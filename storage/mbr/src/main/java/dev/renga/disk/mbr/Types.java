package dev.renga.disk.mbr;

import dev.renga.disk.EditException;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** The partition types, as two hex digits and as words. */
final class Types {
  private static final Map<String, Integer> WORDS =
      new TreeMap<>(
          Map.of(
              "linux",
              0x83,
              "swap",
              0x82,
              "lvm",
              0x8e,
              "raid",
              0xfd,
              "efi",
              0xef,
              "extended",
              0x05,
              "fat32",
              0x0c,
              "fat16",
              0x0e,
              "windows",
              0x07,
              "haiku",
              0xeb));

  private Types() {}

  /** The number of a type as a user gave it. */
  static int parse(String given) throws EditException {
    String word = given.strip().toLowerCase(Locale.ROOT);
    Integer known = WORDS.get(word.isEmpty() ? "linux" : word);
    if (known != null) {
      return known;
    }
    int type =
        word.matches("(0x)?\\p{XDigit}{1,2}") ? Integer.parseInt(word.replace("0x", ""), 16) : 0;
    if (type == 0 || type == Entry.PROTECTIVE) {
      throw new EditException(
          "'"
              + given
              + "' is no MBR type: give two hex digits other than 00 and ee, or one of "
              + String.join(", ", WORDS.keySet()));
    }
    return type;
  }

  /** As sfdisk writes it. */
  static String text(int type) {
    return Integer.toHexString(type);
  }

  static String word(String text) {
    int type = Integer.parseInt(text, 16);
    int usual = Entry.isExtended(type) ? Entry.EXTENDED : type;
    return WORDS.entrySet().stream()
        .filter(entry -> entry.getValue() == usual)
        .map(Map.Entry::getKey)
        .findFirst()
        .orElse(text);
  }
}
