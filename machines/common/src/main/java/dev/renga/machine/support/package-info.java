/**
 * Code that Renga's own machines share. It is not API, and may change in any release: a bundle can
 * import it only by naming the mandatory attribute {@code renga=internal}.
 */
@Export(attribute = {"renga=internal", "mandatory:=renga"})
@Version("1.0.0")
@NullMarked
package dev.renga.machine.support;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
