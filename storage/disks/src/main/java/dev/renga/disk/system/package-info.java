/** What a disk system implements: a kind of partition table, or a file system. */
@Export
@Version("1.0.0")
@NullMarked
package dev.renga.disk.system;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
