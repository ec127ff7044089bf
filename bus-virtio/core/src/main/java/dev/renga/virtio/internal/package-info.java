/** The handshake and the split rings. Section numbers are those of the virtio 1.2 specification. */
@NullMarked
package dev.renga.virtio.internal;

import org.jspecify.annotations.NullMarked;
