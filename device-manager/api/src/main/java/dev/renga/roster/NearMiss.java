package dev.renga.roster;

/**
 * A rule for the node's bus that fails on one thing alone.
 *
 * @param attribute the attribute that differed, or {@code filter}
 * @param wanted what the rule asks for
 * @param found what the node has; empty if it lacks the attribute
 */
public record NearMiss(Rule rule, String origin, String attribute, String wanted, String found) {}
