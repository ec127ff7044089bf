/** The parser of flattened device trees, and the bus driver that registers their nodes. */
@NullMarked
package dev.renga.fdt.internal;

import org.jspecify.annotations.NullMarked;
