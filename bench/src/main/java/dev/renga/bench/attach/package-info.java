/** Many drivers and nodes, beside Equinox's Device Access. */
@NullMarked
package dev.renga.bench.attach;

import org.jspecify.annotations.NullMarked;
