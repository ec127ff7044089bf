/** Rules, their index and their ranking. Plain Java: nothing here knows of OSGi. */
@NullMarked
package dev.renga.roster.internal.match;

import org.jspecify.annotations.NullMarked;
