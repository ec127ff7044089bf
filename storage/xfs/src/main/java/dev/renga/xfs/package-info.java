/** The XFS driver. */
@NullMarked
package dev.renga.xfs;

import org.jspecify.annotations.NullMarked;
