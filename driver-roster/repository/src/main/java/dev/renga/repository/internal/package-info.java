/** A depot of the OSGi repository indexes that the configuration names. */
@NullMarked
package dev.renga.repository.internal;

import org.jspecify.annotations.NullMarked;
