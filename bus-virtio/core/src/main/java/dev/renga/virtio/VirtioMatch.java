package dev.renga.virtio;

import dev.renga.driver.Match;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Repeatable;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.osgi.annotation.bundle.Attribute;
import org.osgi.annotation.bundle.Capability;

/** A rule for a virtio device, which bnd writes into the manifest. Repeat it for each type. */
@Documented
@Retention(RetentionPolicy.CLASS)
@Target(ElementType.TYPE)
@Repeatable(VirtioMatch.Several.class)
@Capability(
    namespace = Match.NAMESPACE,
    attribute = {"bus=virtio", Match.COMPONENT + "=${@class}"})
public @interface VirtioMatch {
  /** The driver's name. */
  @Attribute
  String driver();

  /** The type of device, such as 2 for a disk. */
  @Attribute("device-id")
  int deviceId();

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
    VirtioMatch[] value();
  }
}
