/** XFS beside other readers in user space. */
@NullMarked
package dev.renga.bench.xfs;

import org.jspecify.annotations.NullMarked;
