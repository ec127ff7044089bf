/** Connects the roster to bundles, Config Admin and the home's folders. */
@NullMarked
package dev.renga.roster.internal;

import org.jspecify.annotations.NullMarked;
