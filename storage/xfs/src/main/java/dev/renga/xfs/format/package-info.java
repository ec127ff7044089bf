/** The structures of "XFS Algorithms and Data Structures", read without trusting them. */
@NullMarked
package dev.renga.xfs.format;

import org.jspecify.annotations.NullMarked;
