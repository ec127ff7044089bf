package dev.renga.disk;

/**
 * One line of a plan.
 *
 * @param destructive whether data is lost by it
 */
public record Change(String description, boolean destructive) {}
