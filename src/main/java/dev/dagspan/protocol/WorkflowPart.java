package dev.dagspan.protocol;

import org.jspecify.annotations.Nullable;

/**
 * A slice of a definition that is too large for one record. The parts may arrive in any order and
 * on any partition; the workflow is accepted when all are there, or not at all.
 *
 * @param upload the same in all parts of one definition, and in no other
 * @param part this part's place, from 0
 * @param parts how many there are
 * @param namespace that of the workflow
 * @param text the slices, joined in order, are the workflow's JSON
 */
public record WorkflowPart(
    String upload, int part, int parts, @Nullable String namespace, String text) {}
