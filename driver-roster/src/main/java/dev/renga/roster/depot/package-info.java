/** How a bundle offers the roster drivers that are not installed yet. */
@Export
@Version("1.0.0")
@NullMarked
package dev.renga.roster.depot;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
