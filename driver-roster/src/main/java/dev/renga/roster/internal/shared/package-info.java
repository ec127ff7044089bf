/** What every part of the roster uses: its thread, its listeners and its problems. */
@NullMarked
package dev.renga.roster.internal.shared;

import org.jspecify.annotations.NullMarked;
