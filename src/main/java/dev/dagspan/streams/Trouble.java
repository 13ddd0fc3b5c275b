package dev.dagspan.streams;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.kafka.common.InvalidRecordException;
import org.apache.kafka.common.errors.ApiException;
import org.apache.kafka.common.errors.ApplicationRecoverableException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.FencedInstanceIdException;
import org.apache.kafka.common.errors.InvalidConfigurationException;
import org.apache.kafka.common.errors.InvalidTimestampException;
import org.apache.kafka.common.errors.InvalidTxnStateException;
import org.apache.kafka.common.errors.OutOfOrderSequenceException;
import org.apache.kafka.common.errors.RecordBatchTooLargeException;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TransactionAbortableException;
import org.apache.kafka.common.errors.UnsupportedVersionException;

/** Tells trouble with Kafka that passes from a failure that stops the scheduler. */
final class Trouble {
  private static final List<Class<?>> PASSING =
      List.of(
          RetriableException.class,
          TransactionAbortableException.class,
          InvalidTxnStateException.class,
          OutOfOrderSequenceException.class,
          ApplicationRecoverableException.class);

  /** The refusals of a write that would only come again. */
  private static final List<Class<?>> LASTING =
      List.of(
          AuthenticationException.class,
          AuthorizationException.class,
          FencedInstanceIdException.class,
          InvalidConfigurationException.class,
          InvalidRecordException.class,
          InvalidTimestampException.class,
          RecordBatchTooLargeException.class,
          RecordTooLargeException.class,
          UnsupportedVersionException.class);

  private Trouble() {}

  /** Whether going on from the last commit can succeed. */
  static boolean passes(Throwable failure) {
    return !isNameTaken(failure) && hasCause(failure, PASSING);
  }

  /**
   * The same for a write. Brokers have many answers for one that met a topic's deletion or a change
   * of leader, and few are marked as passing. So every answer is, but the lasting ones.
   */
  static boolean writePasses(Throwable failure) {
    return hasCause(failure, List.of(ApiException.class)) && !hasCause(failure, LASTING);
  }

  /** The innermost cause, on one line. It may quote a secret. */
  static String describe(Throwable failure) {
    if (isNameTaken(failure)) {
      return "another instance has started under the same host name and data folder";
    }
    Throwable root = causes(failure).reduce(failure, (outer, inner) -> inner);
    String text = root instanceof Error ? null : root.getMessage();
    return requireNonNullElse(text, root.toString()).replaceAll("\\s+", " ");
  }

  private static boolean isNameTaken(Throwable failure) {
    return causes(failure).anyMatch(FencedInstanceIdException.class::isInstance);
  }

  private static boolean hasCause(Throwable failure, List<Class<?>> kinds) {
    return causes(failure)
        .anyMatch(cause -> kinds.stream().anyMatch(kind -> kind.isInstance(cause)));
  }

  private static Stream<Throwable> causes(Throwable failure) {
    return Stream.iterate(failure, Objects::nonNull, Throwable::getCause);
  }
}
