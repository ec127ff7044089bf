/** The virtio transport to a vhost-user back end, as in QEMU's "Vhost-user Protocol". */
@NullMarked
package dev.renga.virtio.vhostuser;

import org.jspecify.annotations.NullMarked;
