/** What stands between the web console and everybody but its owner. */
@NullMarked
package dev.renga.web.guard;

import org.jspecify.annotations.NullMarked;
