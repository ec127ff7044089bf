/** XFS as a read-only file system of java.nio. */
@NullMarked
package dev.renga.xfs.nio;

import org.jspecify.annotations.NullMarked;
