package dev.renga.console.internal;

import dev.renga.console.Json;
import dev.renga.console.Output;
import dev.renga.console.Text;
import dev.renga.manager.TraceEvent;
import java.util.Locale;

/** Prints the events of one trace as they come: a line each, or the elements of a JSON array. */
final class TracePrinter {
  private final Output out;
  private final boolean json;
  private final long start = System.nanoTime();

  TracePrinter(Output out, boolean json) {
    this.out = out;
    this.json = json;
  }

  void print(TraceEvent event) {
    long micros = (event.nanos() - start) / 1000;
    Json fields = new Json().with("micros", micros).with("path", event.path());
    String words = describe(event, fields);
    if (json) {
      out.jsonElement(fields);
    } else {
      String name = event.path().substring(event.path().lastIndexOf('/') + 1);
      out.line(String.format(Locale.ROOT, "%10.6f  %-20s  %s", micros / 1e6, name, words));
    }
  }

  private static String describe(TraceEvent event, Json fields) {
    if (event instanceof TraceEvent.Access access) {
      String kind = access.write() ? "write" : "read";
      String offset = "0x" + Long.toHexString(access.offset());
      String value = "0x" + Long.toHexString(access.value());
      fields.with("kind", kind).with("window", access.window()).with("offset", offset);
      fields.with("width", access.width()).with("value", value);
      String window = access.window() == 0 ? "" : access.window() + ":";
      String arrow = access.write() ? " <- " : " -> ";
      return kind + Byte.SIZE * access.width() + " " + window + offset + arrow + value;
    } else if (event instanceof TraceEvent.Interrupt interrupt) {
      fields.with("kind", "interrupt").with("index", interrupt.index());
      return "interrupt " + interrupt.index();
    } else if (event instanceof TraceEvent.Request request) {
      fields.with("kind", "request").with("id", request.id()).with("text", request.what());
      return "request " + request.id() + ": " + request.what();
    } else if (event instanceof TraceEvent.Done done) {
      String kind = done.failed() ? "failed" : "done";
      fields.with("kind", kind).with("id", done.id()).with("text", done.outcome());
      return kind + " " + done.id() + ": " + done.outcome();
    }
    fields.with("kind", "other").with("text", event);
    return event.toString();
  }

  void end(long lost) {
    if (json) {
      if (lost > 0) {
        out.jsonElement(new Json().with("kind", "lost").with("count", lost));
      }
      out.endJsonArray();
    } else if (lost > 0) {
      out.line(
          "lost " + Text.count(lost, "event") + ", which came faster than they could be shown");
    }
  }
}
