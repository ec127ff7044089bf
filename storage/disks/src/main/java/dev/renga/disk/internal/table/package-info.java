/** Reading and changing tables and contents, with no knowledge of the tree. */
@NullMarked
package dev.renga.disk.internal.table;

import org.jspecify.annotations.NullMarked;
