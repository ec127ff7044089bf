/** What every Gogo command needs and Gogo lacks. Nothing here knows of devices. */
@NullMarked
package dev.renga.console.internal.shell;

import org.jspecify.annotations.NullMarked;
