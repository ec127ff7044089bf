/** The RISC-V Platform-Level Interrupt Controller. */
@NullMarked
package dev.renga.drivers.plic.internal;

import org.jspecify.annotations.NullMarked;
