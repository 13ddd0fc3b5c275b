package dev.dagspan.streams.cluster;

/** A topic is not as the scheduler needs it. The message is one line for an operator. */
public final class UnfitTopicException extends RuntimeException {
  private static final long serialVersionUID = 1;

  UnfitTopicException(String message) {
    super(message);
  }
}
