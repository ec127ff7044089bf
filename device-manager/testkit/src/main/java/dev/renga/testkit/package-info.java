/** Runs drivers in plain JUnit tests, with no OSGi framework. */
@NullMarked
package dev.renga.testkit;

import org.jspecify.annotations.NullMarked;
