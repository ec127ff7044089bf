/**
 * The frame of a console command: arguments, help, completion, tables, JSON and safe text. Start at
 * {@link dev.renga.console.Commands}.
 */
@Export
@Version("1.0.0")
@NullMarked
package dev.renga.console;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
