/** The benchmarks of the storage layer. */
@NullMarked
package dev.renga.bench.storage;

import org.jspecify.annotations.NullMarked;
