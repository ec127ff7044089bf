/** The disk service. */
@NullMarked
package dev.renga.disk.internal;

import org.jspecify.annotations.NullMarked;
