/**
 * QEMU as a machine. It runs no guest: its CPU is parked, and Renga plays the CPU through the qtest
 * protocol and a shared mapping of the RAM.
 */
@NullMarked
package dev.renga.machine.qemu.internal;

import org.jspecify.annotations.NullMarked;
