package dev.renga.fdt;

import dev.renga.driver.Match;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Repeatable;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.osgi.annotation.bundle.Attribute;
import org.osgi.annotation.bundle.Capability;

/** A rule for a device tree node, which bnd writes into the manifest. Repeat it for each string. */
@Documented
@Retention(RetentionPolicy.CLASS)
@Target(ElementType.TYPE)
@Repeatable(FdtMatch.Several.class)
@Capability(
    namespace = Match.NAMESPACE,
    attribute = {"bus=fdt", Match.COMPONENT + "=${@class}"})
public @interface FdtMatch {
  /** The driver's name. */
  @Attribute
  String driver();

  /** One string of the node's {@code compatible} list. */
  @Attribute
  String compatible();

  /** An LDAP filter that the node's attributes must also pass. */
  @Attribute
  String filter() default "";

  /** Higher scores rank first. */
  @Attribute
  int score() default 100;

  /** Holds repeated rules. */
  @Documented
  @Retention(RetentionPolicy.CLASS)
  @Target(ElementType.TYPE)
  @interface Several {
    /** The rules. */
    FdtMatch[] value();
  }
}
