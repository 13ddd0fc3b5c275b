package dev.dagspan.protocol;

import com.fasterxml.jackson.annotation.JsonValue;

/** When a run's ready tasks may start. */
public enum Mode {
  /** A free lane takes the dearest ready task at once. */
  EAGER,
  /** The paper's lockstep: every task is one slot, which opens when the one before has ended. */
  SLOTTED;

  /** The name as it stands in JSON. */
  @JsonValue
  @Override
  public String toString() {
    return Json.spelling(this);
  }
}
