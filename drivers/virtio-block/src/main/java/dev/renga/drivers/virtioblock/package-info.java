/** Virtio disks. */
@NullMarked
package dev.renga.drivers.virtioblock;

import org.jspecify.annotations.NullMarked;
