/** The {@code machine:} commands. */
@NullMarked
package dev.renga.machine.internal;

import org.jspecify.annotations.NullMarked;
