/** The virtio entropy device. */
@NullMarked
package dev.renga.drivers.virtiorng;

import org.jspecify.annotations.NullMarked;
