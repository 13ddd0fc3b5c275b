package dev.dagspan.format;

import dev.dagspan.protocol.Workflow;
import dev.dagspan.protocol.WorkflowPart;

/** A record on the workflows topic. */
public sealed interface Submission {
  /** A definition that fits one record. */
  record Whole(Workflow workflow) implements Submission {}

  /** A slice of one that does not. */
  record Part(WorkflowPart part) implements Submission {}
}
