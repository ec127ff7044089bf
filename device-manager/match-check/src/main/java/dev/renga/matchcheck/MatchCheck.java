package dev.renga.matchcheck;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import javax.annotation.processing.AbstractProcessor;
import javax.annotation.processing.RoundEnvironment;
import javax.annotation.processing.SupportedAnnotationTypes;
import javax.annotation.processing.SupportedOptions;
import javax.lang.model.SourceVersion;
import javax.lang.model.element.AnnotationMirror;
import javax.lang.model.element.Element;
import javax.lang.model.element.ElementKind;
import javax.lang.model.element.Modifier;
import javax.lang.model.element.TypeElement;
import javax.lang.model.type.TypeMirror;
import javax.lang.model.util.ElementFilter;
import javax.lang.model.util.Types;
import javax.tools.Diagnostic;

/**
 * Checks each class that bears a match annotation, of whichever bus, and says how to mend it. A
 * name that the check does not know and that is meant goes into {@code -Arenga.known="NAME NAME"}.
 */
@SupportedAnnotationTypes("*")
@SupportedOptions(MatchCheck.KNOWN)
public final class MatchCheck extends AbstractProcessor {
  static final String KNOWN = "renga.known";

  private static final String COMPONENT = "org.osgi.service.component.annotations.Component";
  private static final String DRIVER = "dev.renga.driver.Driver";

  @Override
  public SourceVersion getSupportedSourceVersion() {
    return SourceVersion.latestSupported();
  }

  @Override
  public boolean process(Set<? extends TypeElement> annotations, RoundEnvironment round) {
    String known = Objects.requireNonNullElse(processingEnv.getOptions().get(KNOWN), "");
    checkAll(round.getRootElements(), new Vocabulary(List.of(known.split("\\s+", -1))));
    return false;
  }

  private void checkAll(Iterable<? extends Element> elements, Vocabulary vocabulary) {
    for (TypeElement type : ElementFilter.typesIn(elements)) {
      List<Clause> clauses = Clause.on(type);
      for (Clause clause : clauses) {
        vocabulary.mistakesIn(clause).forEach(mistake -> error(mistake, type, clause.source()));
      }
      if (!clauses.isEmpty()) {
        mistakeOf(type).ifPresent(mistake -> error(mistake, type, clauses.get(0).source()));
      } else if (isDriver(type.asType()) && Clause.find(type, COMPONENT).isPresent()) {
        processingEnv
            .getMessager()
            .printMessage(
                Diagnostic.Kind.WARNING,
                type.getSimpleName() + " has no rule; add @Match or the annotation of its bus",
                type);
      }
      checkAll(type.getEnclosedElements(), vocabulary);
    }
  }

  private Optional<String> mistakeOf(TypeElement type) {
    String name = type.getSimpleName().toString();
    Optional<AnnotationMirror> component = Clause.find(type, COMPONENT);
    if (!isDriver(type.asType())) {
      return Optional.of(name + " has a rule but is no driver; add 'implements " + DRIVER + "'");
    } else if (component.isEmpty()) {
      return Optional.of(name + " has a rule but would never be found; add @" + COMPONENT);
    } else if (!isPublicAndConcrete(type)) {
      return Optional.of(name + " cannot be made; make it a public class that is not abstract");
    }
    // Unless told otherwise, a component is a service of the interfaces that it names itself.
    List<?> services =
        Clause.members(component.get()).get("service") instanceof List<?> stated
            ? stated
            : type.getInterfaces();
    return services.stream().anyMatch(service -> service.toString().equals(DRIVER))
        ? Optional.empty()
        : Optional.of(name + " is not a Driver service; write @Component(service = Driver.class)");
  }

  private static boolean isPublicAndConcrete(TypeElement type) {
    Set<Modifier> modifiers = type.getModifiers();
    return type.getKind() != ElementKind.INTERFACE
        && modifiers.contains(Modifier.PUBLIC)
        && !modifiers.contains(Modifier.ABSTRACT);
  }

  private boolean isDriver(TypeMirror type) {
    Types types = processingEnv.getTypeUtils();
    return type.toString().equals(DRIVER)
        || types.directSupertypes(type).stream().anyMatch(this::isDriver);
  }

  private void error(String message, TypeElement type, AnnotationMirror where) {
    processingEnv.getMessager().printMessage(Diagnostic.Kind.ERROR, message, type, where);
  }
}
