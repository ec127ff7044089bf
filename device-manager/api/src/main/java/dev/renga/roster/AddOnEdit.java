package dev.renga.roster;

import dev.renga.node.Value;
import java.util.List;
import java.util.Map;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The changes of one call to {@link AddOns#edit}. Each method throws {@link
 * IllegalArgumentException} with the cause for what it refuses.
 */
@ProviderType
public interface AddOnEdit {
  /** The info with the changes so far. In an edit of the manifest alone, it is the manifest's. */
  AddOnInfo info();

  /** Sets the signature: 1 to 255 ASCII letters, digits and {@code . - _ + /}. */
  void setSignature(String signature);

  /** Replaces the rules by these clauses, each as for {@link #addRule}. One at least is needed. */
  void setRules(List<String> clauses);

  /**
   * Adds a rule, such as {@code device-id=0x2a}, in place of any of the same driver for the same
   * devices. The driver, its bus and its options are taken from the other rules where the clause
   * leaves them out and the rules leave no doubt.
   */
  void addRule(String clause);

  /** Removes the rules for the devices of a clause, and the icons of those devices. */
  void removeRule(String clause);

  /** Sets the flags. */
  void setFlags(AddOnFlags flags);

  /** Sets the driver's version info. The bundle's own version stays. */
  void setVersion(VersionInfo version);

  /** Sets the suite's version info. */
  void setSuiteVersion(VersionInfo version);

  /** Sets an icon, whose device, if it has one, must be supported. */
  void setIcon(Icon icon);

  /** Removes the icons of a device, or with none the driver's own. */
  void removeIcons(Map<String, Value> device);

  /** Removes the info from the attributes, so that the manifest's counts again. */
  void clearAttributes();
}
