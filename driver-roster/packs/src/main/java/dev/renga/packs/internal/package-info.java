/** Writes and reads driver packs: files and their extended attributes in a {@code .tar.bz2}. */
@NullMarked
package dev.renga.packs.internal;

import org.jspecify.annotations.NullMarked;
