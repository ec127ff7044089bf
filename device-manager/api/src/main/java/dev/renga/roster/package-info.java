/** The driver roster: match rules, their ranking, and the drivers that they name. */
@Export
@Version("1.0.0")
@NullMarked
package dev.renga.roster;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
