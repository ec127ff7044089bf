/** Carrying out writes and moves so that a crash loses nothing. */
@NullMarked
package dev.renga.disk.internal.journal;

import org.jspecify.annotations.NullMarked;
