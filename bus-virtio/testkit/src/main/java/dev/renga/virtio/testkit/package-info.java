/**
 * A scriptable virtio device for tests. It shares no ring code with the bus, so that one mistake
 * cannot hide on both sides.
 */
@NullMarked
package dev.renga.virtio.testkit;

import org.jspecify.annotations.NullMarked;
