package dev.renga.node;

/**
 * A range of registers or memory, as the CPU addresses it.
 *
 * @param name what the bus calls it, or empty
 * @param address the first byte, unsigned
 * @param size the length in bytes, unsigned
 */
public record MemoryWindow(String name, long address, long size) {}
