package dev.renga.matchcheck;

import dev.renga.driver.Match;
import dev.renga.node.Attributes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import javax.lang.model.element.AnnotationMirror;
import javax.lang.model.element.AnnotationValue;
import javax.lang.model.element.Element;

/**
 * The manifest clause that bnd will write for one annotation.
 *
 * @param typed whether the annotation names its bus itself, which is then beyond doubt
 * @param attributes by their names in the manifest
 */
record Clause(AnnotationMirror source, boolean typed, Map<String, String> attributes) {
  private static final String CAPABILITY = "org.osgi.annotation.bundle.Capability";
  private static final String ATTRIBUTE = "org.osgi.annotation.bundle.Attribute";

  /** The clauses of a class, repeated annotations included. */
  static List<Clause> on(Element type) {
    List<Clause> clauses = new ArrayList<>();
    for (AnnotationMirror annotation : type.getAnnotationMirrors()) {
      List<?> each =
          members(annotation).get("value") instanceof List<?> held ? held : List.of(annotation);
      for (Object one : each) {
        if (one instanceof AnnotationMirror mirror) {
          read(mirror).ifPresent(clauses::add);
        }
      }
    }
    return clauses;
  }

  private static Optional<Clause> read(AnnotationMirror annotation) {
    Map<String, Object> capability =
        find(annotation.getAnnotationType().asElement(), CAPABILITY)
            .map(Clause::members)
            .orElse(Map.of());
    if (!Match.NAMESPACE.equals(capability.get("namespace"))) {
      return Optional.empty();
    }
    Map<String, String> attributes = new LinkedHashMap<>();
    if (capability.get("attribute") instanceof List<?> fixed) {
      for (Object pair : fixed) {
        String[] parts = pair.toString().split("=", 2);
        attributes.put(parts[0], parts[parts.length - 1]);
      }
    }
    boolean typed = attributes.containsKey(Attributes.BUS);
    annotation
        .getElementValues()
        .forEach(
            (member, value) ->
                find(member, ATTRIBUTE)
                    .map(marker -> members(marker).getOrDefault("value", member.getSimpleName()))
                    .ifPresent(name -> attributes.put(name.toString(), plain(value).toString())));
    return Optional.of(new Clause(annotation, typed, attributes));
  }

  static Optional<AnnotationMirror> find(Element element, String annotation) {
    return element.getAnnotationMirrors().stream()
        .filter(mirror -> mirror.getAnnotationType().toString().equals(annotation))
        .<AnnotationMirror>map(mirror -> mirror)
        .findFirst();
  }

  /** The members that were given, with an array as a list. */
  static Map<String, Object> members(AnnotationMirror annotation) {
    Map<String, Object> members = new HashMap<>();
    annotation
        .getElementValues()
        .forEach((member, value) -> members.put(member.getSimpleName().toString(), plain(value)));
    return members;
  }

  private static Object plain(AnnotationValue value) {
    return value.getValue() instanceof List<?> list
        ? list.stream().map(element -> plain((AnnotationValue) element)).toList()
        : value.getValue();
  }

  String get(String attribute) {
    return attributes.getOrDefault(attribute, "");
  }
}
