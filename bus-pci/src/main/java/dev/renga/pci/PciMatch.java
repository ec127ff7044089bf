package dev.renga.pci;

import dev.renga.driver.Match;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Repeatable;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.osgi.annotation.bundle.Attribute;
import org.osgi.annotation.bundle.Capability;

/**
 * A rule for a PCI function, which bnd writes into the manifest. A member that is left out matches
 * any value, and at one score the rule that states more ranks first. Repeat it for each device.
 */
@Documented
@Retention(RetentionPolicy.CLASS)
@Target(ElementType.TYPE)
@Repeatable(PciMatch.Several.class)
@Capability(
    namespace = Match.NAMESPACE,
    attribute = {"bus=pci", Match.COMPONENT + "=${@class}"})
public @interface PciMatch {
  /** The driver's name. */
  @Attribute
  String driver();

  /** The maker of the chip. */
  @Attribute("vendor-id")
  int vendorId() default -1;

  /** The maker's number for the chip. */
  @Attribute("device-id")
  int deviceId() default -1;

  /** The maker of the card. */
  @Attribute("subsystem-vendor-id")
  int subsystemVendorId() default -1;

  /** That maker's number for the card. */
  @Attribute("subsystem-id")
  int subsystemId() default -1;

  /** The base class, such as 1 for storage. */
  @Attribute("class")
  int baseClass() default -1;

  /** The kind within the base class. */
  @Attribute
  int subclass() default -1;

  /** The programming interface within the subclass. */
  @Attribute("prog-if")
  int progIf() default -1;

  /** The chip's revision. */
  @Attribute
  int revision() default -1;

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
    PciMatch[] value();
  }
}
