/** Connects the device manager to the framework, Config Admin and Event Admin. */
@NullMarked
package dev.renga.manager.osgi;

import org.jspecify.annotations.NullMarked;
