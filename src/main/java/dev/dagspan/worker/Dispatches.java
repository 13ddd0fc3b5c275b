package dev.dagspan.worker;

import dev.dagspan.protocol.Dispatch;
import dev.dagspan.protocol.Json;
import dev.dagspan.protocol.Limits;
import java.util.Optional;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/** Decodes the records of a dispatch topic, on which anybody with the right may have put junk. */
final class Dispatches {
  private Dispatches() {}

  static Optional<Dispatch> read(ConsumerRecord<byte[], byte[]> record) {
    if (record.value() == null) {
      return Optional.empty();
    }
    try {
      return Optional.of(Json.read(record.value(), Dispatch.class)).filter(Dispatches::isWhole);
    } catch (IllegalArgumentException e) {
      return Optional.empty();
    }
  }

  private static boolean isWhole(Dispatch dispatch) {
    return dispatch.type() != null
        && dispatch.namespace() != null
        && dispatch.pool() != null
        && dispatch.run() != null
        && dispatch.task() != null
        && dispatch.attempt() > 0
        && (dispatch.lease() == null || dispatch.lease().compareTo(Limits.DURATION) <= 0);
  }
}
