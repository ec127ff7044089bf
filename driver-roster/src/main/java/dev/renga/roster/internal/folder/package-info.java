/** Makes the installed bundles follow the jars in the home's {@code drivers/}. */
@NullMarked
package dev.renga.roster.internal.folder;

import org.jspecify.annotations.NullMarked;
