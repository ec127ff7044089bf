package dev.renga.repository.internal;

import static org.osgi.framework.namespace.IdentityNamespace.IDENTITY_NAMESPACE;
import static org.osgi.framework.namespace.IdentityNamespace.TYPE_BUNDLE;
import static org.osgi.framework.namespace.IdentityNamespace.TYPE_FRAGMENT;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;
import javax.xml.stream.Location;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/**
 * Reads the XML format of OSGi Compendium 132.5, plain or gzipped, as a stream. A resource that is
 * malformed is left out with a remark; anything else that is wrong refuses the whole index.
 */
final class IndexParser {
  private static final int MAX_DEPTH = 32;
  private static final int LONGEST_QUOTE = 100;
  private static final Pattern SHA256 = Pattern.compile("\\p{XDigit}{64}");
  private static final Set<String> BUNDLES = Set.of(TYPE_BUNDLE, TYPE_FRAGMENT);

  /** bnd's type for what a multi-release jar needs on one version of Java. It has no content. */
  private static final String VARIANT = "bnd.synthetic";

  /** bnd's hashes of class names, which are most of an index's bulk and of no use here. */
  private static final String HASHES = "bnd.hashes";

  private static final String CONTENT = "osgi.content";

  private final Rationed in;
  private final XMLStreamReader xml;
  private final IndexBuilder builder = new IndexBuilder();

  /** The first thing that is wrong with the resource being read, or nothing. */
  private String fault = "";

  private IndexParser(Rationed in) throws XMLStreamException {
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    // Java 24 and later stop at 100,000 of the likes of &amp;, and every filter has one.
    factory.setProperty("jdk.xml.totalEntitySizeLimit", "0");
    factory.setProperty("jdk.xml.maxGeneralEntitySizeLimit", "0");
    in.nextTag();
    this.in = in;
    this.xml = factory.createXMLStreamReader(in);
  }

  static Index parse(InputStream source) throws IOException {
    InputStream buffered = new BufferedInputStream(source);
    buffered.mark(2);
    byte[] magic = buffered.readNBytes(2);
    buffered.reset();
    if (magic.length == 0) {
      throw new IOException("it is empty");
    }
    if (Arrays.equals(magic, new byte[] {'P', 'K'})) {
      throw new IOException("it is a jar or a zip file, not an index");
    }
    boolean gzipped = Arrays.equals(magic, new byte[] {0x1f, (byte) 0x8b});
    try (InputStream plain = gzipped ? new GZIPInputStream(buffered, 8192) : buffered) {
      return new IndexParser(new Rationed(plain)).repository();
    } catch (EOFException cut) {
      throw new IOException("it is cut short");
    } catch (XMLStreamException malformed) {
      throw new IOException(describe(malformed));
    }
  }

  private Index repository() throws IOException, XMLStreamException {
    if (!nextChild() || !xml.getLocalName().equals("repository")) {
      throw new IOException(
          "it is no OSGi repository index: it starts with <" + brief(xml.getLocalName()) + ">");
    }
    if (!String.valueOf(xml.getNamespaceURI())
        .startsWith("http://www.osgi.org/xmlns/repository/v1.")) {
      throw new IOException(
          "it lacks the namespace of an OSGi repository index, as the older OBR format does");
    }
    while (nextChild()) {
      if (xml.getLocalName().equals("resource")) {
        resource();
      } else {
        if (xml.getLocalName().equals("referral")) {
          builder.remark(
              "the referral to "
                  + brief(required("url"))
                  + " is not followed; configure it as a repository");
        }
        skip(1);
      }
    }
    // Reading to the end also checks the gzip trailer.
    nextChild();
    return builder.build();
  }

  private void resource() throws IOException, XMLStreamException {
    int line = xml.getLocation().getLineNumber();
    Map<String, String> identity = Map.of();
    Map<String, String> content = Map.of();
    fault = "";
    builder.beginResource();
    while (nextChild()) {
      if (xml.getLocalName().equals("requirement")) {
        clause(Index.REQUIREMENT, required("namespace"));
      } else if (xml.getLocalName().equals("capability")) {
        String namespace = required("namespace");
        Map<String, String> attributes = clause(Index.CAPABILITY, namespace);
        identity = namespace.equals(IDENTITY_NAMESPACE) ? attributes : identity;
        content = namespace.equals(CONTENT) && content.isEmpty() ? attributes : content;
      } else {
        skip(1);
      }
    }
    String name = identity.getOrDefault(IDENTITY_NAMESPACE, "");
    String version = identity.getOrDefault("version", "0");
    String type = identity.getOrDefault("type", TYPE_BUNDLE);
    String url = content.getOrDefault("url", "");
    String sha256 = content.getOrDefault(CONTENT, "").strip();
    check(!name.isEmpty(), "it has no osgi.identity");
    checkValue("version", "Version", version);
    check(type.equals(VARIANT) || !url.isEmpty(), "its osgi.content has no url");
    check(
        type.equals(VARIANT) || SHA256.matcher(sha256).matches(),
        "its osgi.content has no SHA-256");
    boolean wanted = BUNDLES.contains(type) || type.equals(VARIANT);
    if (wanted && fault.isEmpty()) {
      builder.endResource(name, version, type.equals(VARIANT) ? "" : url, sha256);
      return;
    }
    builder.dropResource();
    // An indexer also lists jars that are no bundles, and gives them no identity.
    if (wanted && (!identity.isEmpty() || content.isEmpty())) {
      builder.remark(
          "%s at line %d is ignored: %s"
              .formatted(name.isEmpty() ? "the resource" : brief(name), line, fault));
    }
  }

  /** Adds a capability or a requirement, and returns the text of its attributes. */
  private Map<String, String> clause(int kind, String namespace)
      throws IOException, XMLStreamException {
    Map<String, String> attributes = new HashMap<>();
    builder.beginClause(kind, namespace);
    while (nextChild()) {
      if (xml.getLocalName().equals("directive")) {
        builder.field(required("name"), null, required("value"));
      } else if (xml.getLocalName().equals("attribute") && !required("name").equals(HASHES)) {
        String name = required("name");
        String value = required("value");
        String type = Objects.toString(xml.getAttributeValue(null, "type"), Types.STRING);
        checkValue(name, type, value);
        builder.field(name, type, value);
        attributes.put(name, value);
      }
      skip(1);
    }
    builder.endClause();
    return attributes;
  }

  /** Moves to the next child of the current element. False, at its end, if there is none. */
  private boolean nextChild() throws IOException, XMLStreamException {
    while (xml.hasNext()) {
      in.nextTag();
      int event = xml.next();
      if (event == XMLStreamConstants.DTD) {
        throw new IOException(
            "it has a DOCTYPE, which no OSGi repository index has; is it a web page?");
      }
      if (event == XMLStreamConstants.START_ELEMENT || event == XMLStreamConstants.END_ELEMENT) {
        return event == XMLStreamConstants.START_ELEMENT;
      }
    }
    return false;
  }

  private void skip(int depth) throws IOException, XMLStreamException {
    if (depth > MAX_DEPTH) {
      throw new IOException("it is nested over " + MAX_DEPTH + " deep");
    }
    while (nextChild()) {
      skip(depth + 1);
    }
  }

  private String required(String attribute) {
    String value = xml.getAttributeValue(null, attribute);
    if (value == null) {
      check(false, "a <" + xml.getLocalName() + "> has no " + attribute);
    }
    return value == null ? "" : value;
  }

  private void checkValue(String name, String type, String value) {
    try {
      Types.value(type, value);
    } catch (IllegalArgumentException bad) {
      check(false, brief(name) + " is no " + brief(type) + ": '" + brief(value) + "'");
    }
  }

  private void check(boolean holds, String otherwise) {
    if (!holds && fault.isEmpty()) {
      fault = otherwise;
    }
  }

  private static String describe(XMLStreamException malformed) {
    if (malformed.getNestedException() instanceof IOException cause) {
      return Objects.toString(cause.getMessage(), "it is cut short");
    }
    String words = String.valueOf(malformed.getMessage()).replaceFirst("(?s).*?Message: ", "");
    Location at = malformed.getLocation();
    return "it is not well-formed XML"
        + (at == null ? "" : " at line " + at.getLineNumber())
        + ": "
        + brief(words.replaceFirst("\\.$", ""));
  }

  private static String brief(String text) {
    return text.length() > LONGEST_QUOTE ? text.substring(0, LONGEST_QUOTE) + "..." : text;
  }
}
