/** Add-on info, in a file's extended attributes and in its manifest. */
@NullMarked
package dev.renga.roster.internal.addon;

import org.jspecify.annotations.NullMarked;
