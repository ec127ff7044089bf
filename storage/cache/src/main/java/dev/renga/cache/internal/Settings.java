package dev.renga.cache.internal;

import java.time.Duration;

/**
 * What all caches share.
 *
 * @param budget the bytes that blocks and their earlier versions may take
 * @param writeDelay the longest that a dirty block waits for the background writer
 * @param traceHolders whether each hold notes the code that took it, which is slow
 */
public record Settings(long budget, Duration writeDelay, boolean traceHolders) {}
