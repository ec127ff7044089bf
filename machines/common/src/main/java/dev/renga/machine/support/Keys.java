package dev.renga.machine.support;

import java.util.List;
import java.util.Locale;

/** The keys of a machine's keyboard, with Linux's codes and names. */
public final class Keys {
  /** One more than the highest code. */
  public static final int LIMIT = 128;

  /** By code; a question mark stands where the keyboard has no key. */
  private static final List<String> NAMES =
      List.of(
          """
          ? esc 1 2 3 4 5 6 7 8 9 0 minus equal backspace tab \
          q w e r t y u i o p leftbrace rightbrace enter leftctrl a s \
          d f g h j k l semicolon apostrophe grave leftshift backslash z x c v \
          b n m comma dot slash rightshift kpasterisk leftalt space capslock f1 f2 f3 f4 f5 \
          f6 f7 f8 f9 f10 numlock scrolllock kp7 kp8 kp9 kpminus kp4 kp5 kp6 kpplus kp1 \
          kp2 kp3 kp0 kpdot ? ? 102nd f11 f12 ? ? ? ? ? ? ? \
          kpenter rightctrl kpslash sysrq rightalt ? home up pageup left right end down pagedown \
          insert delete ? ? ? ? ? ? ? pause ? ? ? ? ? leftmeta rightmeta compose\
          """
              .split(" ", -1));

  private Keys() {}

  /** Whether the keyboard has a key with this code. */
  public static boolean exists(int code) {
    return code >= 0 && code < LIMIT && !NAMES.get(code).equals("?");
  }

  /**
   * Checks a code.
   *
   * @throws IllegalArgumentException if the keyboard has no such key
   */
  public static void check(int code) {
    if (!exists(code)) {
      throw new IllegalArgumentException("the keyboard has no key with the code " + code);
    }
  }

  /**
   * The code of a key such as {@code a}, {@code KEY_ENTER} or {@code ctrl}, in any letter case.
   *
   * @throws IllegalArgumentException if the keyboard has no such key
   */
  public static int code(String name) {
    String plain = name.strip().toLowerCase(Locale.ROOT).replaceFirst("^key_", "");
    int code = NAMES.indexOf(plain.matches("ctrl|shift|alt|meta") ? "left" + plain : plain);
    if (!exists(code)) {
      throw new IllegalArgumentException(
          "no key is called '" + name + "'; use Linux's names, such as a, 1, enter, f5 or ctrl+c");
    }
    return code;
  }
}
