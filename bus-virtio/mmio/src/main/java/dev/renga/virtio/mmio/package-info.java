/** The virtio transport over memory-mapped registers. */
@NullMarked
package dev.renga.virtio.mmio;

import org.jspecify.annotations.NullMarked;
