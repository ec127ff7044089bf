/** The pause that a client sees while its driver is updated, beside Felix's own update. */
@NullMarked
package dev.renga.bench.update;

import org.jspecify.annotations.NullMarked;
