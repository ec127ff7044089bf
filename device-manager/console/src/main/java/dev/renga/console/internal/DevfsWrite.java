package dev.renga.console.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.renga.console.Arguments;
import dev.renga.console.CommandException;
import dev.renga.console.Output;
import dev.renga.console.Text;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Optional;
import org.apache.felix.service.command.Descriptor;

/** {@code devfs:write}. */
final class DevfsWrite extends RengaCommand {
  DevfsWrite(String name, Services services) {
    super(name, services);
  }

  @Descriptor("write to a device; a disk is flushed before the command returns")
  public void write(
      @Descriptor(
              """
          PATH [OFFSET] [TEXT | --hex HEX | --in FILE]
                PATH        a devfs path, or an unambiguous end of it in whole parts
                OFFSET      the same as --offset, where the bytes are given after it
                TEXT        write this text in UTF-8, with no newline; put -- before a leading dash
                --offset N  start here on a disk; N is decimal or 0x hex, and may end in K, M or G
                --hex HEX   write these bytes, such as 55aa or '55 aa'
                --in FILE   write this file\
          """)
          Arguments arguments)
      throws IOException, InterruptedException {
    // A lone word after the path is the text, unless a flag brings the bytes.
    boolean loneText =
        arguments.has("OFFSET") && !arguments.has(arguments.oneOf("TEXT", "--hex", "--in"));
    String source = loneText ? "OFFSET" : arguments.oneOf("TEXT", "--hex", "--in");
    if (!arguments.has(source)) {
      throw arguments.error("there is nothing to write");
    }
    long offset =
        arguments.size(loneText ? "--offset" : arguments.oneOf("--offset", "OFFSET")).orElse(0L);
    String path =
        OpenDevice.resolve(
            services, arguments.text("PATH"), services.devicePaths()::resolveWholeParts);
    if (source.equals("--in")) {
      Path file = arguments.file(source);
      if (Files.isDirectory(file)) {
        throw new CommandException(file + " is a folder");
      }
      try (InputStream bytes = Files.newInputStream(file)) {
        send(bytes, Files.size(file), path, offset, arguments.out());
      }
    } else {
      byte[] bytes =
          source.equals("--hex") ? parseHex(arguments) : arguments.text(source).getBytes(UTF_8);
      send(new ByteArrayInputStream(bytes), bytes.length, path, offset, arguments.out());
    }
  }

  private void send(InputStream bytes, long size, String path, long offset, Output out)
      throws IOException, InterruptedException {
    try (OpenDevice device = new OpenDevice(services, path, offset, Optional.empty(), out)) {
      if (size > device.room()) {
        throw new CommandException(
            "nothing was written: "
                + path
                + " has room for "
                + Text.count(device.room(), "byte")
                + " at offset "
                + offset
                + ", not "
                + size);
      }
      out.note("wrote " + Text.count(device.write(bytes), "byte") + " to " + path);
    }
  }

  private static byte[] parseHex(Arguments arguments) {
    String hex = arguments.text("--hex");
    try {
      return HexFormat.of().parseHex(hex.replaceAll("\\b0[xX]|[\\s:,]", ""));
    } catch (IllegalArgumentException e) {
      throw arguments.error("'" + hex + "' is not bytes of two hex digits each");
    }
  }
}
