/** What the build does with a finished distribution. None of it is shipped. */
@NullMarked
package dev.renga.release;

import org.jspecify.annotations.NullMarked;
