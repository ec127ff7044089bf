package dev.renga.driver;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Repeatable;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.osgi.annotation.bundle.Attribute;
import org.osgi.annotation.bundle.Capability;

/**
 * A rule for any bus, which bnd writes into the manifest. Put it on the {@link Driver} component. A
 * bus with attributes of its own brings a typed annotation, modelled on this one.
 */
@Documented
@Retention(RetentionPolicy.CLASS)
@Target(ElementType.TYPE)
@Repeatable(Match.Several.class)
@Capability(namespace = Match.NAMESPACE, attribute = Match.COMPONENT + "=${@class}")
public @interface Match {
  /** The capability namespace of rules. */
  String NAMESPACE = "renga.driver";

  /** The attribute of a rule that names its component, for a bundle that has several drivers. */
  String COMPONENT = "renga.component";

  /** The attribute of a rule that gives its driver a time limit of its own, in seconds. */
  String TIME_LIMIT = "renga.time-limit";

  /**
   * The attribute of a rule that names a place which one node alone can hold. Of the nodes whose
   * best candidate names that place, the first by path gets it. The roster sets it from a bundle's
   * flags.
   */
  String ONE_OF = "renga.one-of";

  /** The driver's name. */
  @Attribute
  String driver();

  /** The bus whose nodes the driver fits. */
  @Attribute
  String bus();

  /** An LDAP filter that the node's attributes must also pass. */
  @Attribute
  String filter() default "";

  /** Higher scores rank first. */
  @Attribute
  int score() default 100;

  /** The seconds that a call into the driver may take, if not the device manager's default. */
  @Attribute(TIME_LIMIT)
  int timeLimit() default 0;

  /** Holds repeated rules. */
  @Documented
  @Retention(RetentionPolicy.CLASS)
  @Target(ElementType.TYPE)
  @interface Several {
    /** The rules. */
    Match[] value();
  }
}
