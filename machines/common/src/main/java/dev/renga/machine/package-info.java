/** What a person, or a test, can do to a running machine from outside: type, point and break it. */
@Export
@Version("1.0.0")
@NullMarked
package dev.renga.machine;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
