/** The console's commands, written on the public API alone. */
@NullMarked
package dev.renga.console.internal;

import org.jspecify.annotations.NullMarked;
