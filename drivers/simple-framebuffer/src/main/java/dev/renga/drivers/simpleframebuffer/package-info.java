/** A screen that the firmware has set up. */
@NullMarked
package dev.renga.drivers.simpleframebuffer;

import org.jspecify.annotations.NullMarked;
