/** Gives each vhost-user back end that the user names a node, for the transport to attach to. */
@NullMarked
package dev.renga.virtio.vhostuser.config;

import org.jspecify.annotations.NullMarked;
