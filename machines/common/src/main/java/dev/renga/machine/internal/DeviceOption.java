package dev.renga.machine.internal;

import dev.renga.console.CommandException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The argument of QEMU's {@code -device}, in which two commas stand for one. */
record DeviceOption(String type, Map<String, String> options) {
  static DeviceOption parse(String text) {
    List<StringBuilder> parts = new ArrayList<>(List.of(new StringBuilder()));
    int at = 0;
    while (at < text.length()) {
      boolean doubled = text.startsWith(",,", at);
      if (doubled || text.charAt(at) != ',') {
        parts.get(parts.size() - 1).append(text.charAt(at));
      } else {
        parts.add(new StringBuilder());
      }
      at += doubled ? 2 : 1;
    }
    String type = parts.remove(0).toString().strip();
    if (type.isEmpty() || type.contains("=")) {
      throw new CommandException(
          "'" + text + "' does not start with a type, such as virtio-rng-pci");
    }
    Map<String, String> options = new LinkedHashMap<>();
    for (StringBuilder part : parts) {
      String[] option = part.toString().split("=", 2);
      if (option.length < 2 || option[0].isBlank()) {
        throw new CommandException("'" + part + "' is not of the form OPTION=VALUE");
      } else if (options.put(option[0].strip(), option[1]) != null) {
        throw new CommandException("the option " + option[0] + " is given twice");
      }
    }
    return new DeviceOption(type, options);
  }
}
