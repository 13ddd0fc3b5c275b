package dev.dagspan.engine;

import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.PoolStatus;
import dev.dagspan.protocol.Rejection;
import dev.dagspan.protocol.Reply;
import dev.dagspan.protocol.RunEvent;
import dev.dagspan.protocol.RunSummary;

/** What the engine wants done. The records must commit together with its writes to the store. */
public interface Effects {
  void dispatch(Dispatch dispatch);

  void event(RunEvent event);

  void summary(RunSummary summary);

  /** The run's retention is over: its summary is to be deleted. */
  void forget(String namespace, String run);

  void pool(PoolStatus status);

  void rejection(Rejection rejection);

  void reply(Reply reply);

  /** Asks for the pool's dispatch topic to exist, and for a {@link Input.TopicChecked} on it. */
  void keepTopic(String namespace, String pool);

  /** The pool could not be created after all. */
  void dropTopic(String namespace, String pool);

  /** Asks for the job to be computed on another thread, and then for an {@link Input.JobDone}. */
  void compute(Job<?> job);
}
