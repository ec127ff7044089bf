/** The null device. */
@NullMarked
package dev.renga.drivers.nulldev;

import org.jspecify.annotations.NullMarked;
