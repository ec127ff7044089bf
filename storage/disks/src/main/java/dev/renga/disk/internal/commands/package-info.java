/** The {@code disk:} commands. */
@NullMarked
package dev.renga.disk.internal.commands;

import org.jspecify.annotations.NullMarked;
