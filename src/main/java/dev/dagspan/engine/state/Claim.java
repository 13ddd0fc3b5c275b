package dev.dagspan.engine.state;

import dev.dagspan.core.schedule.ReadyQueue;
import dev.dagspan.protocol.RunState;

/** The ready tasks of one run on one pool, by rank. */
public final class Claim {
  public final Run run;
  public final Pool pool;

  final Share share;
  final ReadyQueue ready;

  /** Whether the pool has it in line for a lane. */
  boolean inLine;

  /** The tasks that the pool counts as queued for it. */
  int queued;

  /** The lanes that the run holds in the pool. */
  int held;

  Claim(Run run, Pool pool) {
    this.run = run;
    this.pool = pool;
    this.share = pool.join(run.definition.options());
    this.ready = new ReadyQueue(run.definition.size());
  }

  /** Tells the pool what the run wants now. */
  void update() {
    int wanted = run.header.state == RunState.RUNNING ? ready.size() : 0;
    pool.update(this, wanted, wanted > 0 && run.isBelowK());
  }
}
