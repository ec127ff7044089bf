/** An annotation processor that fails the build of a driver whose rule cannot work. */
@NullMarked
package dev.renga.matchcheck;

import org.jspecify.annotations.NullMarked;
