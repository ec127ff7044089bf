/** What a node is: its attributes, its resources, and how a bus describes and owns it. */
@Export
@Version("1.0.0")
@NullMarked
package dev.renga.node;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
