/** Drivers on demand: ranks what the depots hold, and installs it when a node calls for it. */
@NullMarked
package dev.renga.roster.internal.demand;

import org.jspecify.annotations.NullMarked;
