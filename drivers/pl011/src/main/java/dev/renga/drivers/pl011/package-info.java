/** Arm's PrimeCell UART. */
@NullMarked
package dev.renga.drivers.pl011;

import org.jspecify.annotations.NullMarked;
