/** The zero device. */
@NullMarked
package dev.renga.drivers.zero;

import org.jspecify.annotations.NullMarked;
