package dev.renga.machine.sim.internal;

/**
 * One request, as the driver framed it.
 *
 * @param head the index of its first descriptor
 * @param in what the device may read
 * @param out what the device may write
 */
record Chain(int head, Segments in, Segments out) {}
