/** The drivers of disks, partitions and image files. */
@NullMarked
package dev.renga.drivers.disk;

import org.jspecify.annotations.NullMarked;
