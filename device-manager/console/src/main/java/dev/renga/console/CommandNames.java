package dev.renga.console;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.osgi.service.component.annotations.ComponentPropertyType;

/** Sets the service property {@link Commands#NAMES} of a component. */
@ComponentPropertyType
@Retention(RetentionPolicy.CLASS)
@Target(ElementType.TYPE)
public @interface CommandNames {
  /** The start of the property's name. */
  String PREFIX_ = "renga.";

  /** The scoped names, such as {@code disk:list}. */
  String[] value();
}
