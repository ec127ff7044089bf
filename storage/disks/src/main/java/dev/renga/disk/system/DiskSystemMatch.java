package dev.renga.disk.system;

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
 * A rule for a {@link DiskSystem}, which bnd writes into the manifest. Repeat it for each magic.
 *
 * <p>A disk or partition that is not blank has a child node on the bus {@code content}. Its list
 * {@code magic} holds {@code OFFSET:HEX} for the four bytes at the offsets 0, 512, 1024, 2048, 4096
 * and -512, -1024, -2048, -4096 (from the end), and last for the two at 510. Samples of zeros are
 * left out. So {@code 0:58465342} is a volume that starts with {@code XFSB}. A system whose magic
 * lies elsewhere names none, and is asked about all content that no other knows.
 */
@Documented
@Retention(RetentionPolicy.CLASS)
@Target(ElementType.TYPE)
@Repeatable(DiskSystemMatch.Several.class)
@Capability(
    namespace = Match.NAMESPACE,
    attribute = {"bus=" + DiskSystemMatch.BUS, Match.COMPONENT + "=${@class}"})
public @interface DiskSystemMatch {
  /** The bus of the nodes. */
  String BUS = "content";

  /** Followed by a system's name, the magic by which it is called to initialise something. */
  String NEW = "new:";

  /** The driver's name. */
  @Attribute
  String driver();

  /** One entry of the node's {@code magic} list. */
  @Attribute
  String magic() default "";

  /** {@code disk} or {@code partition}, to match only the one. */
  @Attribute
  String scope() default "";

  /** Higher scores rank first. */
  @Attribute
  int score() default 100;

  /** Holds repeated rules. */
  @Documented
  @Retention(RetentionPolicy.CLASS)
  @Target(ElementType.TYPE)
  @interface Several {
    /** The rules. */
    DiskSystemMatch[] value();
  }
}
