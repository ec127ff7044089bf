/** Serial ports of the 16550 family. */
@NullMarked
package dev.renga.drivers.ns16550;

import org.jspecify.annotations.NullMarked;
