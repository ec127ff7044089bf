/** The real-time clock of QEMU's RISC-V board. */
@NullMarked
package dev.renga.drivers.goldfishrtc;

import org.jspecify.annotations.NullMarked;
