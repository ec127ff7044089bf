/**
 * What the launcher and the session bundle share. It is not API: the two are released together, and
 * the launcher carries a copy of this package, which it exports from the system bundle. So it may
 * use the JDK alone.
 */
@Export(attribute = "x-internal:=true", substitution = Export.Substitution.CONSUMER)
@Version("1.0.0")
@NullMarked
package dev.renga.session.link;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
