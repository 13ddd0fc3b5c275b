package dev.dagspan.format.text;

/** A fault past which the input cannot be read: broken syntax, or a limit on its size. */
public final class UnreadableException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final transient Finding finding;

  public UnreadableException(Place place, String cause) {
    super(cause, null, false, false);
    this.finding = new Finding(place, cause);
  }

  public Finding finding() {
    return finding;
  }
}
