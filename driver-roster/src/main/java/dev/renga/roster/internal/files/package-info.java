/** Watched folders, jars and the roster's own records on disk. Plain Java. */
@NullMarked
package dev.renga.roster.internal.files;

import org.jspecify.annotations.NullMarked;
