/** The GUID Partition Table of UEFI 2.10, chapter 5. */
@NullMarked
package dev.renga.disk.gpt;

import org.jspecify.annotations.NullMarked;
