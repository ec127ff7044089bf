/**
 * A cache of a device's blocks, with transactions, for file systems. Start at {@link BlockCaches}.
 */
@Export
@Version("1.0.0")
@NullMarked
package dev.renga.cache;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
