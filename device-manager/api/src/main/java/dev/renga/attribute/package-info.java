/** The extended attributes of a file, with types. */
@Export
@Version("1.0.0")
@NullMarked
package dev.renga.attribute;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
