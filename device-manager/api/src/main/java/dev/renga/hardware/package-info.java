/** Registers, interrupts and DMA memory: all that a driver knows of a machine. */
@Export
@Version("1.0.0")
@NullMarked
package dev.renga.hardware;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
