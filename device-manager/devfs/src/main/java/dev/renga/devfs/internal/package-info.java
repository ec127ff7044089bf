/** The table of published devices, and the handles that outlive their drivers. Plain Java. */
@NullMarked
package dev.renga.devfs.internal;

import org.jspecify.annotations.NullMarked;
