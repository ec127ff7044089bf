/** A power switch in a system controller. */
@NullMarked
package dev.renga.drivers.sysconpoweroff;

import org.jspecify.annotations.NullMarked;
