/** What a driver implements, and the context through which it takes all that it needs. */
@Export
@Version("1.0.0")
@NullMarked
package dev.renga.driver;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
