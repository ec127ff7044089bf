/** The cache, in plain Java. A cache's state is guarded by the monitor of its store. */
@NullMarked
package dev.renga.cache.internal;

import org.jspecify.annotations.NullMarked;
