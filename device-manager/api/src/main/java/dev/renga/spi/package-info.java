/**
 * How the device manager, the roster and devfs work together. Drivers and programs have no use for
 * this package.
 */
@Export
@Version("1.0.0")
@NullMarked
package dev.renga.spi;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
