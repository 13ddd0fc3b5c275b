package dev.dagspan.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dagspan.protocol.ConnectionException;
import dev.dagspan.protocol.Durations;
import dev.dagspan.protocol.Rejection;
import dev.dagspan.protocol.Reply;
import dev.dagspan.protocol.Topics;
import dev.dagspan.transport.KafkaClients;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.apache.kafka.common.errors.TimeoutException;
import org.jspecify.annotations.Nullable;

/** Sends workflows and commands, and matches the scheduler's replies to them. */
final class Requests {
  private static final Duration POLL = Duration.ofMillis(250);

  private final KafkaClients kafka;
  private final Duration timeout;
  private final Consumer<byte[], byte[]> replies;
  private final Producer<byte[], byte[]> producer;
  private final Listener listener;
  private final String idPrefix = UUID.randomUUID() + "-";
  private final AtomicLong sequence = new AtomicLong();
  private final Map<String, Request> open = new ConcurrentHashMap<>();
  private long lastReplyNanos = System.nanoTime();
  private long lastExpiryNanos = System.nanoTime();

  /** Writes the records of one request. */
  interface Body {
    void writeTo(Sink out);
  }

  /** Takes the value of one record. */
  interface Sink {
    void accept(byte[] value);
  }

  Requests(KafkaClients kafka, Duration timeout) {
    this.kafka = kafka;
    this.timeout = timeout;
    this.replies = kafka.consumer(Map.of());
    try {
      // The topics are known to exist before the producer could have a broker create them.
      List<TopicPartition> partitions = kafka.partitions(replies, kafka.topics().replies());
      replies.assign(partitions);
      kafka.explained(() -> replies.endOffsets(partitions)).forEach(replies::seek);
      this.producer = kafka.producer(Map.of("max.block.ms", kafka.timeout().toMillis()));
    } catch (RuntimeException e) {
      KafkaClients.discard(replies);
      throw e;
    }
    this.listener = new Listener(kafka, replies);
    listener.start("dagspan-replies", this::readReplies, this::abandon);
  }

  /** The reply, which fails if the request is refused or goes unanswered. */
  CompletableFuture<Reply> send(String topic, String namespace, Duration extraTime, Body body) {
    String id = idPrefix + sequence.incrementAndGet();
    Request request = new Request(timeout.plus(extraTime));
    open.put(id, request);
    try {
      body.writeTo(value -> sendRecord(topic, namespace, id, request, value));
    } catch (RuntimeException e) {
      fail(id, kafka.explain(e));
    }
    request.activeNanos = System.nanoTime();
    request.isWritten = true;
    ConnectionException end = listener.end();
    if (end != null) {
      fail(id, end);
    }
    return request.reply;
  }

  boolean isBroken() {
    return listener.end() != null;
  }

  void close() {
    producer.close(open.isEmpty() ? Duration.ZERO : kafka.timeout());
    listener.close();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The callback takes the result.
  private void sendRecord(
      String topic, String namespace, String id, Request request, byte[] value) {
    if (request.reply.isDone()) {
      return;
    }
    var record = new ProducerRecord<>(topic, namespace.getBytes(UTF_8), value);
    record.headers().add(Topics.REQUEST_HEADER, id.getBytes(UTF_8));
    request.unacknowledged.incrementAndGet();
    producer.send(record, (written, failure) -> acknowledge(id, request, failure));
  }

  private void acknowledge(String id, Request request, @Nullable Exception failure) {
    if (failure instanceof RecordTooLargeException) {
      String reason = "Kafka does not take a record this large: " + failure.getMessage();
      fail(id, new RefusedException(Rejection.Code.INVALID, reason));
    } else if (failure != null) {
      fail(id, kafka.explain(failure));
    } else {
      request.activeNanos = System.nanoTime();
      request.unacknowledged.decrementAndGet();
    }
  }

  private void readReplies() {
    for (ConsumerRecord<byte[], byte[]> record : replies.poll(POLL)) {
      if (open.containsKey(Records.key(record))) {
        Records.read(record.value(), Reply.class).ifPresent(this::answer);
      }
    }
    long now = System.nanoTime();
    if (now - lastExpiryNanos > POLL.toNanos()) {
      lastExpiryNanos = now;
      open.forEach((id, request) -> expire(id, request, now));
    }
  }

  private void answer(Reply reply) {
    lastReplyNanos = System.nanoTime();
    if (reply.outcome() == Reply.Outcome.REFUSED) {
      fail(
          reply.request(),
          new RefusedException(
              Objects.requireNonNullElse(reply.code(), Rejection.Code.INVALID),
              Objects.requireNonNullElse(reply.reason(), "refused")));
      return;
    }
    Request request = open.remove(reply.request());
    if (request != null) {
      request.reply.complete(reply);
    }
  }

  /** While replies to earlier requests keep coming, a request is only waiting for its turn. */
  private void expire(String id, Request request, long now) {
    long silence = Math.min(now - request.activeNanos, now - lastReplyNanos);
    if (!request.isWritten || silence < request.patience.toNanos()) {
      return;
    }
    if (request.unacknowledged.get() > 0) {
      if (silence > kafka.timeout().toNanos()) {
        fail(id, kafka.explain(new TimeoutException()));
      }
      return;
    }
    fail(
        id,
        new ConnectionException(
            ("no scheduler answered within %s s: is `dagspan server` running? The request is in"
                    + " Kafka, and takes effect when a scheduler reads it")
                .formatted(Durations.seconds(request.patience).toPlainString())));
  }

  private void abandon() {
    ConnectionException end = Objects.requireNonNull(listener.end());
    open.keySet().forEach(id -> fail(id, end));
    producer.close(Duration.ZERO);
  }

  private void fail(String id, RuntimeException failure) {
    Request request = open.remove(id);
    if (request != null) {
      request.reply.completeExceptionally(failure);
    }
  }

  private static final class Request {
    final CompletableFuture<Reply> reply = new CompletableFuture<>();
    final AtomicInteger unacknowledged = new AtomicInteger();
    final Duration patience;
    volatile long activeNanos;
    volatile boolean isWritten;

    Request(Duration patience) {
      this.patience = patience;
    }
  }
}
