/**
 * What Java lacks of 64-bit Linux: shared memory, eventfds, epoll and passing descriptors. Every
 * native call of Renga is here.
 */
@Export
@Version("1.0.0")
@NullMarked
package dev.renga.linux;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
