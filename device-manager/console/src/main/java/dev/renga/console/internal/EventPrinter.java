package dev.renga.console.internal;

import dev.renga.console.Output;
import dev.renga.devfs.InputEvent;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Locale;

/** Prints input events, one on a line, with the names that Linux's evdev gives them. */
final class EventPrinter implements OpenDevice.Sink {
  private static final int FIRST_BUTTON = 0x110;

  // Each in the order of its codes; a dash stands for a code with no name here.
  private static final List<String> KEYS =
      names(
          """
          - ESC 1 2 3 4 5 6 7 8 9 0 MINUS EQUAL BACKSPACE TAB Q W E R T Y U I O P LEFTBRACE
          RIGHTBRACE ENTER LEFTCTRL A S D F G H J K L SEMICOLON APOSTROPHE GRAVE LEFTSHIFT BACKSLASH
          Z X C V B N M COMMA DOT SLASH RIGHTSHIFT KPASTERISK LEFTALT SPACE CAPSLOCK F1 F2 F3 F4 F5
          F6 F7 F8 F9 F10 NUMLOCK SCROLLLOCK KP7 KP8 KP9 KPMINUS KP4 KP5 KP6 KPPLUS KP1 KP2 KP3 KP0
          KPDOT - - 102ND F11 F12 - - - - - - - KPENTER RIGHTCTRL KPSLASH SYSRQ RIGHTALT - HOME UP
          PAGEUP LEFT RIGHT END DOWN PAGEDOWN INSERT DELETE
          """);
  private static final List<String> BUTTONS = names("LEFT RIGHT MIDDLE SIDE EXTRA");
  private static final List<String> RELATIVE = names("X Y Z RX RY RZ HWHEEL DIAL WHEEL");
  private static final List<String> ABSOLUTE = names("X Y Z RX RY RZ");
  private static final List<String> SYNCS = names("REPORT CONFIG MT_REPORT DROPPED");
  private static final List<String> KEY_VALUES = names("up down repeat");

  private final Output out;
  private final ByteBuffer record = ByteBuffer.allocate(InputEvent.BYTES);

  EventPrinter(Output out) {
    this.out = out;
  }

  @Override
  public void accept(byte[] bytes, int length) {
    for (int i = 0; i < length; i++) {
      if (!record.put(bytes[i]).hasRemaining()) {
        print(InputEvent.readFrom(record.flip()));
        record.clear();
      }
    }
  }

  private void print(InputEvent event) {
    int code = event.code();
    String meaning =
        switch (event.type()) {
          case InputEvent.SYN -> name("SYN_", SYNCS, code);
          case InputEvent.KEY ->
              (code < FIRST_BUTTON
                      ? name("KEY_", KEYS, code)
                      : name("BTN_", BUTTONS, code - FIRST_BUTTON))
                  + name(" ", KEY_VALUES, event.value());
          case InputEvent.REL -> name("REL_", RELATIVE, code);
          case InputEvent.ABS -> name("ABS_", ABSOLUTE, code);
          default -> "";
        };
    out.line(
        String.format(
            Locale.ROOT,
            "type %-2d code %-4d value %-6d %s",
            event.type(),
            code,
            event.value(),
            meaning.strip()));
  }

  private static String name(String prefix, List<String> names, int index) {
    boolean known = index >= 0 && index < names.size() && !names.get(index).equals("-");
    return known ? prefix + names.get(index) : "";
  }

  private static List<String> names(String words) {
    return List.of(words.strip().split("\\s+", -1));
  }
}
