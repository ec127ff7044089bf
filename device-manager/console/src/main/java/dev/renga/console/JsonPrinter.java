package dev.renga.console;

import jakarta.json.spi.JsonProvider;
import jakarta.json.stream.JsonGenerator;
import jakarta.json.stream.JsonGeneratorFactory;
import java.io.StringWriter;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The one class that touches the JSON library, which so loads only when JSON is asked for. */
final class JsonPrinter {
  private static final JsonGeneratorFactory GENERATORS = generators();

  private JsonPrinter() {}

  // With its own loader to search, the library finds no stranger's provider and takes its own.
  private static JsonGeneratorFactory generators() {
    Thread thread = Thread.currentThread();
    ClassLoader before = thread.getContextClassLoader();
    thread.setContextClassLoader(JsonProvider.class.getClassLoader());
    try {
      return JsonProvider.provider().createGeneratorFactory(Map.of());
    } finally {
      thread.setContextClassLoader(before);
    }
  }

  /** Prints a stream as an array with an element on each line, and any other value as one line. */
  static void print(Object value, Output out) {
    if (value instanceof Stream<?> elements) {
      out.line("[");
      for (Iterator<?> rest = elements.iterator(); rest.hasNext(); ) {
        out.line(format(rest.next()) + (rest.hasNext() ? "," : ""));
      }
      out.line("]");
    } else {
      out.line(format(value));
    }
  }

  static String format(Object value) {
    StringWriter text = new StringWriter();
    try (JsonGenerator json = GENERATORS.createGenerator(text)) {
      write(value, json);
    }
    // What is left to escape lies inside strings, where JSON spells it as Java does.
    return Text.ASCII.escape(text.toString());
  }

  private static void write(Object value, JsonGenerator json) {
    if (value instanceof Json object) {
      json.writeStartObject();
      object.members.forEach((key, member) -> write(member, json.writeKey(key)));
      json.writeEnd();
    } else if (value instanceof List<?> list) {
      write(list.stream(), json);
    } else if (value instanceof Stream<?> elements) {
      json.writeStartArray();
      for (Iterator<?> rest = elements.iterator(); rest.hasNext(); ) {
        write(rest.next(), json);
      }
      json.writeEnd();
    } else if (value instanceof Optional<?> optional) {
      optional.ifPresentOrElse(present -> write(present, json), json::writeNull);
    } else if (value instanceof BigInteger big) {
      json.write(big);
    } else if (value instanceof BigDecimal decimal) {
      json.write(decimal);
    } else if (value instanceof Double || value instanceof Float) {
      json.write(((Number) value).doubleValue());
    } else if (value instanceof Number number) {
      json.write(number.longValue());
    } else if (value instanceof Boolean truth) {
      json.write(truth);
    } else {
      json.write(value.toString());
    }
  }
}
