/** The device manager as programs see it: snapshots of the tree, events, and power. */
@Export
@Version("1.0.0")
@NullMarked
package dev.renga.manager;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
