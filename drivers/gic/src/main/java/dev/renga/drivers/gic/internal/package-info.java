/** The Arm Generic Interrupt Controller, versions 1 and 2. */
@NullMarked
package dev.renga.drivers.gic.internal;

import org.jspecify.annotations.NullMarked;
