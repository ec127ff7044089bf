/** The block cache, beside the page cache and the raw device. */
@NullMarked
package dev.renga.bench.cache;

import org.jspecify.annotations.NullMarked;
