package dev.dagspan.engine.local;

import dev.dagspan.engine.Effects;
import dev.dagspan.engine.Input;
import dev.dagspan.engine.Job;
import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.PoolStatus;
import dev.dagspan.protocol.Rejection;
import dev.dagspan.protocol.Reply;
import dev.dagspan.protocol.RunEvent;
import dev.dagspan.protocol.RunSummary;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Effects without Kafka or threads.
 *
 * @param listener takes the protocol's messages, and {@link Forgotten}
 * @param mail takes the inputs that answer an effect, for the host to hand to the engine later
 * @param topicId what every dispatch topic is said to have as its id
 */
public record ListenerEffects(
    Consumer<Object> listener, Consumer<Input> mail, Supplier<String> topicId) implements Effects {
  /** The message for a run whose retention is over. */
  public record Forgotten(String namespace, String run) {}

  @Override
  public void dispatch(Dispatch dispatch) {
    listener.accept(dispatch);
  }

  @Override
  public void event(RunEvent event) {
    listener.accept(event);
  }

  @Override
  public void summary(RunSummary summary) {
    listener.accept(summary);
  }

  @Override
  public void forget(String namespace, String run) {
    listener.accept(new Forgotten(namespace, run));
  }

  @Override
  public void pool(PoolStatus status) {
    listener.accept(status);
  }

  @Override
  public void rejection(Rejection rejection) {
    listener.accept(rejection);
  }

  @Override
  public void reply(Reply reply) {
    listener.accept(reply);
  }

  @Override
  public void keepTopic(String namespace, String pool) {
    mail.accept(new Input.TopicChecked(namespace, pool, topicId.get(), null));
  }

  @Override
  public void dropTopic(String namespace, String pool) {
    // There is no topic to stop watching.
  }

  @Override
  public void compute(Job<?> job) {
    job.compute();
    mail.accept(new Input.JobDone(job));
  }
}
