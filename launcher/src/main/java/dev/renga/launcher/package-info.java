/** The command line. It starts Felix with the distribution's bundles, and knows no device. */
@NullMarked
package dev.renga.launcher;

import org.jspecify.annotations.NullMarked;
