/** Virtio keyboards, pointers and other input devices. */
@NullMarked
package dev.renga.drivers.virtioinput;

import org.jspecify.annotations.NullMarked;
