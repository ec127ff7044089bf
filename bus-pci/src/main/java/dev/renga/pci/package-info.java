/** What a driver sees of the PCI bus. */
@Export
@Version("1.0.0")
@NullMarked
package dev.renga.pci;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
