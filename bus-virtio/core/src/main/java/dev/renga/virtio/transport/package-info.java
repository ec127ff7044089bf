/** What a transport implements to put a device on the virtio bus. */
@Export
@Version("1.0.0")
@NullMarked
package dev.renga.virtio.transport;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
