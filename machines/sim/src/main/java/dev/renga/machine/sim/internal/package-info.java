/**
 * The simulator: register-level models of a small RISC-V machine. Section numbers are those of the
 * virtio 1.2 specification. Nothing here is shared with the drivers, so that one mistake cannot
 * hide on both sides.
 */
@NullMarked
package dev.renga.machine.sim.internal;

import org.jspecify.annotations.NullMarked;
