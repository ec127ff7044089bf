/** What the benchmarks share. Each benchmark has a package of its own beneath this one. */
@NullMarked
package dev.renga.bench;

import org.jspecify.annotations.NullMarked;
