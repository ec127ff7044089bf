/** What a driver sees of a virtio device, whatever its transport. */
@Export
@Version("1.0.0")
@NullMarked
package dev.renga.virtio;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
