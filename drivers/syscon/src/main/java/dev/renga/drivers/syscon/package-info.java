/** Register blocks that several drivers share. */
@NullMarked
package dev.renga.drivers.syscon;

import org.jspecify.annotations.NullMarked;
