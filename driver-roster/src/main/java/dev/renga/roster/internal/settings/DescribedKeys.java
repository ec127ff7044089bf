package dev.renga.roster.internal.settings;

import dev.renga.roster.internal.config.KeyDescription;
import dev.renga.roster.internal.shared.Problems;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Enumeration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;

/**
 * Finds the keys of a PID in the Metatype descriptions of the installed bundles. It reads them
 * itself: the Metatype service need not be installed, and would resolve every bundle it is asked
 * of.
 */
final class DescribedKeys {
  private DescribedKeys() {}

  /** The keys of a PID or a factory PID. Empty if no bundle describes it. */
  static List<KeyDescription> of(BundleContext context, String pid) {
    for (Bundle bundle : context.getBundles()) {
      try {
        Enumeration<String> paths = bundle.getEntryPaths("OSGI-INF/metatype/");
        Map<String, List<KeyDescription>> keys = new HashMap<>();
        List<String> designated = new ArrayList<>();
        for (String path : paths == null ? List.<String>of() : Collections.list(paths)) {
          URL entry = bundle.getEntry(path);
          if (entry != null && path.endsWith(".xml")) {
            read(entry, pid, keys, designated);
          }
        }
        if (!designated.isEmpty()) {
          return keys.getOrDefault(designated.get(0), List.of());
        }
      } catch (IOException | XMLStreamException | IllegalStateException unreadable) {
        Problems.note("cannot read the Metatype descriptions of " + bundle, unreadable);
      }
    }
    return List.of();
  }

  /** Collects the keys of each object class, and the object classes designated for the PID. */
  private static void read(
      URL entry, String pid, Map<String, List<KeyDescription>> keys, List<String> designated)
      throws IOException, XMLStreamException {
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    try (InputStream in = entry.openStream()) {
      XMLStreamReader xml = factory.createXMLStreamReader(in);
      List<KeyDescription> current = new ArrayList<>();
      boolean wanted = false;
      while (xml.hasNext()) {
        switch (xml.next() == XMLStreamConstants.START_ELEMENT ? xml.getLocalName() : "") {
          case "OCD" -> {
            current = new ArrayList<>();
            keys.put(attribute(xml, "id"), current);
          }
          case "AD" ->
              current.add(
                  new KeyDescription(
                      attribute(xml, "id"),
                      attribute(xml, "type"),
                      attribute(xml, "min"),
                      attribute(xml, "max")));
          case "Designate" ->
              wanted =
                  pid.equals(attribute(xml, "pid")) || pid.equals(attribute(xml, "factoryPid"));
          case "Object" ->
              designated.addAll(wanted ? List.of(attribute(xml, "ocdref")) : List.of());
          default -> {}
        }
      }
    }
  }

  private static String attribute(XMLStreamReader xml, String name) {
    String value = xml.getAttributeValue(null, name);
    return value == null ? "" : value;
  }
}
