/** Virtio network cards. */
@NullMarked
package dev.renga.drivers.virtionet;

import org.jspecify.annotations.NullMarked;
