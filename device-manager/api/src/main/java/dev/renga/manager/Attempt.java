package dev.renga.manager;

import dev.renga.roster.Candidate;

/**
 * What one candidate last answered on one node.
 *
 * @param outcome attached, declined, waiting or failed
 * @param reason the driver's or the resolver's words; empty when attached
 * @param failures how often it has failed there
 * @param retryPending whether it will be tried again without being asked
 */
public record Attempt(
    Candidate candidate, NodeState outcome, String reason, int failures, boolean retryPending) {}
