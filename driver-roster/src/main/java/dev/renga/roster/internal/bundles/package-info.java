/** Installed drivers: following their bundles, lending their code, and rolling them back. */
@NullMarked
package dev.renga.roster.internal.bundles;

import org.jspecify.annotations.NullMarked;
