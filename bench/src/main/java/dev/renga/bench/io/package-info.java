/** Block I/O through devfs, beside a driver in C on the same vhost-user back end. */
@NullMarked
package dev.renga.bench.io;

import org.jspecify.annotations.NullMarked;
