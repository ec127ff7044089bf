/** The virtio GPU as a 2D frame buffer. */
@NullMarked
package dev.renga.drivers.virtiogpu;

import org.jspecify.annotations.NullMarked;
