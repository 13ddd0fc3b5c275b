package dev.dagspan.streams;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.kafka.common.errors.ApplicationRecoverableException;
import org.apache.kafka.common.errors.FencedInstanceIdException;
import org.apache.kafka.common.errors.InvalidTxnStateException;
import org.apache.kafka.common.errors.OutOfOrderSequenceException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TransactionAbortableException;

/** Tells trouble with Kafka that passes from a failure that stops the scheduler. */
final class Trouble {
  private static final List<Class<?>> PASSING =
      List.of(
          RetriableException.class,
          TransactionAbortableException.class,
          InvalidTxnStateException.class,
          OutOfOrderSequenceException.class,
          ApplicationRecoverableException.class);

  private Trouble() {}

  /** Whether going on from the last commit can succeed. */
  static boolean passes(Throwable failure) {
    return !isNameTaken(failure)
        && causes(failure)
            .anyMatch(cause -> PASSING.stream().anyMatch(kind -> kind.isInstance(cause)));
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

  private static Stream<Throwable> causes(Throwable failure) {
    return Stream.iterate(failure, Objects::nonNull, Throwable::getCause);
  }
}
