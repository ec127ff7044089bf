/** The benchmark of driver packs. */
@NullMarked
package dev.renga.bench.pack;

import org.jspecify.annotations.NullMarked;
