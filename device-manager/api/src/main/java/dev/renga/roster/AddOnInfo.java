package dev.renga.roster;

import dev.renga.node.Attributes;
import java.util.List;
import java.util.Optional;
import org.osgi.annotation.versioning.ProviderType;

/** An immutable snapshot of what a bundle says of itself. */
@ProviderType
public interface AddOnInfo {
  /** The manifest header that holds the signature. */
  String SIGNATURE_HEADER = "Renga-Signature";

  /** The manifest header that holds the flags, as {@link AddOnFlags#parse} reads them. */
  String FLAGS_HEADER = "Renga-Flags";

  /** What bundles that do the same job share. The symbolic name, unless another is set. */
  String signature();

  /** The supported devices. */
  List<Rule> rules();

  /** Whether a rule that is no catch-all matches the device. */
  boolean supports(Attributes device);

  /** Whether any rule matches the device, even one that asks for nothing but a bus. */
  boolean isSupported(Attributes device);

  /** The flags. */
  AddOnFlags flags();

  /** The driver's version info. Unless it is set, it follows the bundle's version and name. */
  VersionInfo version();

  /** That of the suite which the driver is part of. */
  Optional<VersionInfo> suiteVersion();

  /** Every icon. Those that name the most of a device come first, and the driver's own last. */
  List<Icon> icons();

  /** The icon of that size for a device: its own, or else the driver's. */
  default Optional<Icon> icon(int size, Attributes device) {
    return icons().stream().filter(icon -> icon.size() == size && icon.fits(device)).findFirst();
  }

  /** The names of the extended attributes that the info was taken from, sorted. */
  List<String> attributes();

  /** A line for each field or clause that cannot be used, and so counts as not set. */
  List<String> problems();
}
