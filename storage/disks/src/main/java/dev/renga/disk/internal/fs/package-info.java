/** Named mounts, and the {@code fs:} commands, for any file system. */
@NullMarked
package dev.renga.disk.internal.fs;

import org.jspecify.annotations.NullMarked;
