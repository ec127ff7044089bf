/** The interrupt controller inside a RISC-V hart. */
@NullMarked
package dev.renga.drivers.riscvintc.internal;

import org.jspecify.annotations.NullMarked;
