/**
 * The tree and the life cycle, in plain Java.
 *
 * <p>One thread, the {@code Loop}, owns the tree and every decision, and never blocks. Driver code
 * and framework calls run on {@code Workers}. A class here belongs to the loop unless it says that
 * it is thread-safe.
 */
@NullMarked
package dev.renga.manager.internal;

import org.jspecify.annotations.NullMarked;
