/** Carries the home's {@code etc/} to Config Admin, and Config Admin to the catalog. */
@NullMarked
package dev.renga.roster.internal.settings;

import org.jspecify.annotations.NullMarked;
