/** Disks and partitions: finding, mounting and editing them. */
@Export
@Version("1.0.0")
@NullMarked
package dev.renga.disk;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
