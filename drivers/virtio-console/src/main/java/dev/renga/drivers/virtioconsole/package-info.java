/** The virtio console. */
@NullMarked
package dev.renga.drivers.virtioconsole;

import org.jspecify.annotations.NullMarked;
