/** A distribution inside the calling JVM, for this project's tests and benchmarks. */
@NullMarked
package dev.renga.embedded;

import org.jspecify.annotations.NullMarked;
