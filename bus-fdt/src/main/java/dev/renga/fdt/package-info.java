/** What a driver sees of the device tree. */
@Export
@Version("1.0.0")
@NullMarked
package dev.renga.fdt;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
