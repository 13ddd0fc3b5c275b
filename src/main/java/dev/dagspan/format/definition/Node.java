package dev.dagspan.format.definition;

import dev.dagspan.format.text.Place;
import dev.dagspan.protocol.Task;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** An id in a {@link TaskGraph}: a task, or so far only the mention of one. There are millions. */
public final class Node {
  private static final Node[] NONE = {};

  /** The one copy of the id, which every list of dependencies shares. */
  final String id;

  /** The task's place in the workflow, or -1 until it is defined. */
  int index = -1;

  /** Its fields, without the dependencies. */
  @Nullable Task task;

  Node[] needs = NONE;
  int needCount;

  /** The index of the last task found to need this one, which tells a repeated dependency. */
  int lastNeededBy = -1;

  private int line;
  private int column;

  Node(String id, Place place) {
    this.id = id;
    moveTo(place);
  }

  public String id() {
    return id;
  }

  public boolean isDefined() {
    return index >= 0;
  }

  /** Where it is defined, or else where it was first mentioned. */
  public Place place() {
    return new Place(line, column);
  }

  void moveTo(Place place) {
    line = place.line();
    column = place.column();
  }

  void need(Node other) {
    if (needCount == needs.length) {
      needs = Arrays.copyOf(needs, needCount + needCount / 2 + 2);
    }
    needs[needCount++] = other;
  }

  void trim() {
    needs = needCount == needs.length ? needs : Arrays.copyOf(needs, needCount);
  }

  void forgetNeeds() {
    needs = NONE;
    needCount = 0;
  }
}
