/** From launch to exit, beside a bare Felix. */
@NullMarked
package dev.renga.bench.boot;

import org.jspecify.annotations.NullMarked;
