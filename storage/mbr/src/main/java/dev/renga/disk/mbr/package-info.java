/** The MBR partition table, with logical partitions in a chain of extended boot records. */
@NullMarked
package dev.renga.disk.mbr;

import org.jspecify.annotations.NullMarked;
