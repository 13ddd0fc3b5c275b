package dev.dagspan.format.text;

/** A line and a column, both from 1. Either is 0 if it is not known. */
public record Place(int line, int column) implements Comparable<Place> {
  /** For what concerns the input as a whole. */
  public static final Place NONE = new Place(0, 0);

  public static Place ofLine(long line) {
    return new Place((int) line, 0);
  }

  @Override
  public int compareTo(Place other) {
    return line != other.line
        ? Integer.compare(line, other.line)
        : Integer.compare(column, other.column);
  }
}
