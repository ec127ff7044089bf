package dev.renga.disk.gpt;

import dev.renga.disk.EditException;
import java.nio.ByteBuffer;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;

/** GUIDs as UEFI stores them (appendix A), and the partition types that have a word. */
final class Guids {
  static final int SIZE = 16;
  static final String NONE = "00000000-0000-0000-0000-000000000000";

  private static final Map<String, String> TYPES =
      new TreeMap<>(
          Map.of(
              "linux", "0FC63DAF-8483-4772-8E79-3D69D8477DE4",
              "swap", "0657FD6D-A4AB-43C4-84E5-0933C84B4F4F",
              "home", "933AC7E1-2EB4-4F13-B844-0E14E2AEF915",
              "lvm", "E6D6D379-F507-44C2-A23C-238F2A3DF928",
              "raid", "A19D880F-05FC-4D3B-A006-743F0F84911E",
              "efi", "C12A7328-F81F-11D2-BA4B-00A0C93EC93B",
              "bios-boot", "21686148-6449-6E6F-744E-656564454649",
              "windows", "EBD0A0A2-B9E5-4433-87C0-68B6B72699C7",
              "haiku", "42465331-3BA3-10F1-802A-4861696B7521"));

  /** The other words that people know from sfdisk and sgdisk. */
  private static final Map<String, String> SYNONYMS =
      Map.of(
          "",
          "linux",
          "8300",
          "linux",
          "8200",
          "swap",
          "8302",
          "home",
          "8e00",
          "lvm",
          "fd00",
          "raid",
          "ef00",
          "efi",
          "esp",
          "efi",
          "uefi",
          "efi",
          "ef02",
          "bios-boot");

  private Guids() {}

  /** From a little-endian buffer. */
  static String read(ByteBuffer bytes, int at) {
    long high =
        (long) bytes.getInt(at) << 32
            | (bytes.getShort(at + 4) & 0xffffL) << 16
            | (bytes.getShort(at + 6) & 0xffffL);
    return text(new UUID(high, Long.reverseBytes(bytes.getLong(at + 8))));
  }

  static void write(ByteBuffer bytes, int at, String guid) {
    UUID value = UUID.fromString(guid);
    long high = value.getMostSignificantBits();
    bytes
        .putInt(at, (int) (high >>> 32))
        .putShort(at + 4, (short) (high >>> 16))
        .putShort(at + 6, (short) high);
    bytes.putLong(at + 8, Long.reverseBytes(value.getLeastSignificantBits()));
  }

  static String random() {
    return text(UUID.randomUUID());
  }

  /** The GUID of a type as a user gave it. */
  static String type(String given) throws EditException {
    String word = given.strip().toLowerCase(Locale.ROOT);
    String known = TYPES.get(SYNONYMS.getOrDefault(word, word));
    if (known != null) {
      return known;
    }
    if (!word.matches("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}") || word.equals(NONE)) {
      throw new EditException(
          "'"
              + given
              + "' is no GPT type: give a GUID other than zero, or one of "
              + String.join(", ", TYPES.keySet()));
    }
    return word.toUpperCase(Locale.ROOT);
  }

  static String typeName(String type) {
    return TYPES.entrySet().stream()
        .filter(entry -> entry.getValue().equals(type))
        .map(Map.Entry::getKey)
        .findFirst()
        .orElse(type);
  }

  private static String text(UUID guid) {
    return guid.toString().toUpperCase(Locale.ROOT);
  }
}
