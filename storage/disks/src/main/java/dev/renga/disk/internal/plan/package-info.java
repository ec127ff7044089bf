/** Edits on a layout, and the tasks that turn one layout into another. */
@NullMarked
package dev.renga.disk.internal.plan;

import org.jspecify.annotations.NullMarked;
