/** Devices by path: what drivers publish, and what clients open. */
@Export
@Version("1.0.0")
@NullMarked
package dev.renga.devfs;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
