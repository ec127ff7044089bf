/** A machine that is only a board's description. */
@NullMarked
package dev.renga.machine.dtb.internal;

import org.jspecify.annotations.NullMarked;
