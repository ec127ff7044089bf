/** Connects devfs to the service registry. */
@NullMarked
package dev.renga.devfs.osgi;

import org.jspecify.annotations.NullMarked;
