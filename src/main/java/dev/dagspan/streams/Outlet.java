package dev.dagspan.streams;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dagspan.engine.Input;
import dev.dagspan.engine.state.Origin;
import dev.dagspan.format.InvalidInputException;
import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.Limits;
import dev.dagspan.protocol.Rejection;
import dev.dagspan.protocol.Reply;
import dev.dagspan.protocol.Topics;
import dev.dagspan.streams.cluster.InternalNames;
import dev.dagspan.streams.pace.Pace;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.Serializer;
import org.apache.kafka.common.utils.Utils;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.StreamPartitioner;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.jspecify.annotations.Nullable;

/**
 * Sends a processor's records to their topics, in the transaction of the input that caused them.
 */
final class Outlet {
  private static final String BY_KEY = "by-key";
  private static final String BY_NUMBER = "by-number";

  /** Longer request ids are not answered. */
  private static final int REQUEST_BYTES = 256;

  /** A record's value with its topic, and the number that picks its partition, if any does. */
  static final class Outgoing {
    final String topic;
    final int number;
    final byte @Nullable [] value;

    Outgoing(String topic, int number, byte @Nullable [] value) {
      this.topic = topic;
      this.number = number;
      this.value = value;
    }
  }

  private final ProcessorContext<String, Outgoing> context;
  private final Pace pace;
  private final InternalNames names;
  private final int shards;

  Outlet(ProcessorContext<String, Outgoing> context, Pace pace, InternalNames names, int shards) {
    this.context = context;
    this.pace = pace;
    this.names = names;
    this.shards = shards;
  }

  /** Gives a processor the sinks that an outlet needs. */
  @SuppressWarnings("removal") // The partitioner's only abstract method is marked so.
  static void addSinks(Topology topology, String processor) {
    Serializer<String> keys = Serdes.String().serializer();
    Serializer<Outgoing> values = (topic, outgoing) -> outgoing.value;
    StreamPartitioner<String, Outgoing> byNumber =
        (topic, key, outgoing, partitions) -> Optional.of(Set.of(outgoing.number % partitions));
    topology.<String, Outgoing>addSink(
        BY_KEY, (key, outgoing, record) -> outgoing.topic, keys, values, processor);
    topology.<String, Outgoing>addSink(
        BY_NUMBER, (key, outgoing, record) -> outgoing.topic, keys, values, byNumber, processor);
  }

  /** Where the record that is being processed came from. */
  static Origin origin(RecordMetadata metadata, Headers headers) {
    Header header = headers.lastHeader(Topics.REQUEST_HEADER);
    byte[] request = header == null ? null : header.value();
    return new Origin(
        new Rejection.Source(metadata.topic(), metadata.partition(), metadata.offset()),
        request == null || request.length > REQUEST_BYTES ? null : new String(request, UTF_8));
  }

  /** The partition that the Java producer picks for a namespace as key. */
  int shardOf(String namespace) {
    return Utils.toPositive(Utils.murmur2(namespace.getBytes(UTF_8))) % shards;
  }

  /** Publishes a message, or a tombstone, on the partition of its key. */
  void publish(String topic, @Nullable String key, @Nullable Object message) {
    byte[] value = message == null ? null : Json.write(message);
    forward(BY_KEY, key, new Outgoing(topic, 0, value), null);
  }

  void dispatch(String topic, Dispatch dispatch) {
    forward(
        BY_NUMBER,
        dispatch.run(),
        new Outgoing(topic, dispatch.lane(), Json.write(dispatch)),
        null);
  }

  void toShardOf(String namespace, Input input) {
    byte[] value = Inbox.encode(input);
    Outgoing outgoing = new Outgoing(names.inbox(), shardOf(namespace), value);
    forward(BY_NUMBER, namespace, outgoing, Inbox.headers(value));
  }

  void rejection(Rejection rejection) {
    publish(names.topics().rejections(), rejection.namespace(), rejection);
  }

  void reply(Reply reply) {
    publish(names.topics().replies(), reply.request(), reply);
  }

  /** Refuses a record that cannot be read. */
  void refuse(Origin origin, InvalidInputException invalid) {
    String reason = Limits.shorten(String.valueOf(invalid.getMessage()));
    Rejection.Code code = Rejection.Code.INVALID;
    rejection(
        new Rejection(
            code, reason, invalid.namespace(), invalid.run(), origin.source(), Instant.now()));
    if (origin.request() != null) {
      reply(new Reply(origin.request(), Reply.Outcome.REFUSED, code, reason, null, null));
    }
  }

  /** The timestamp is our clock's, not the input's: readers seek by it, and topics age by it. */
  private void forward(
      String sink, @Nullable String key, Outgoing outgoing, @Nullable Headers headers) {
    long now = System.currentTimeMillis();
    pace.commits().wrote(now);
    context.forward(new Record<>(key, outgoing, now, headers), sink);
  }
}
