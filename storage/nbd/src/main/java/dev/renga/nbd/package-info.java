/** Serves block devices over the NBD protocol, on Unix sockets. */
@NullMarked
package dev.renga.nbd;

import org.jspecify.annotations.NullMarked;
