package dev.dagspan.format.foreign;

import dev.dagspan.format.definition.Draft;
import dev.dagspan.format.definition.Field;
import dev.dagspan.format.definition.Node;
import dev.dagspan.format.definition.TaskDraft;
import dev.dagspan.format.definition.TaskGraph;
import dev.dagspan.format.syntax.Cursor;
import dev.dagspan.format.syntax.Scalar;
import dev.dagspan.format.syntax.Token;
import dev.dagspan.format.syntax.Unicode;
import dev.dagspan.format.text.Place;
import dev.dagspan.format.text.Quotes;
import dev.dagspan.format.text.Spelling;
import dev.dagspan.format.text.UnreadableException;
import dev.dagspan.protocol.Names;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads WfCommons' WfFormat 1.5: the graph from {@code workflow.specification.tasks}, and durations
 * from {@code workflow.execution.tasks}. The commands recorded there are never kept, so that
 * nothing can execute them.
 */
public final class WfFormatReader {
  private static final Pattern SERIAL_NUMBER = Pattern.compile("(?:_ID|_)\\d{1,20}$");

  private final Cursor cursor;
  private final Draft draft;
  private final TaskGraph graph;
  private final Map<Node, @Nullable Duration> runtimes = new LinkedHashMap<>();
  private final Map<Node, Node> firstParentOfChild = new LinkedHashMap<>();
  private boolean hasSpecification;

  private WfFormatReader(Cursor cursor, Draft draft) {
    this.cursor = cursor;
    this.draft = draft;
    this.graph = draft.graph();
  }

  /** Reads the value that the cursor stands before. */
  public static void read(Cursor cursor, Draft draft) {
    new WfFormatReader(cursor, draft).readInstance();
  }

  private void readInstance() {
    cursor.next();
    object("a WfFormat file", Map.of("name", this::readName, "workflow", this::readWorkflow));
    if (!hasSpecification) {
      throw new UnreadableException(
          Place.NONE,
          "there is no 'workflow.specification', as WfFormat 1.5 has; earlier versions are not"
              + " read, and dagspan's own format has 'tasks' at the top");
    }
    runtimes.forEach(
        (task, runtime) -> {
          graph.setDuration(task, runtime);
          checkDefined(task, "with a recorded execution");
        });
    firstParentOfChild.forEach(
        (child, parent) -> checkDefined(child, "a child of " + Quotes.of(parent.id())));
  }

  private void readName() {
    if (cursor.token().isScalar()) {
      draft.suggestName(Unicode.composed(cursor.text()));
    }
    cursor.skip();
  }

  private void readWorkflow() {
    object(
        "workflow",
        Map.of("specification", this::readSpecification, "execution", this::readExecution));
  }

  private void readSpecification() {
    hasSpecification = true;
    object("specification", Map.of("tasks", () -> list("tasks", this::readTask)));
  }

  private void readExecution() {
    object("execution", Map.of("tasks", () -> list("tasks", this::readRuntime)));
  }

  private void readTask() {
    TaskDraft task = new TaskDraft(draft, cursor.place());
    Map<String, Scalar> fields = new HashMap<>();
    List<Node> children = new ArrayList<>();
    object(
        "a task",
        Map.of(
            "id", () -> keep(fields, "id"),
            "name", () -> keep(fields, "name"),
            "parents", () -> task.set(Field.DEPENDS_ON, cursor),
            "children", () -> list("children", () -> readChild(children))));
    Scalar name = fields.get("name");
    Scalar id = fields.get("id");
    if (id != null) {
      task.set(Field.ID, id);
    }
    // A name that is not the id tells what the task does.
    if (id != null && name != null && !name.text().equals(id.text())) {
      String kind = SERIAL_NUMBER.matcher(name.text()).replaceFirst("");
      if (Names.idProblem(kind).isEmpty()) {
        task.set(Field.KIND, new Scalar(kind, name.place()));
      }
    }
    Node parent = task.finish();
    for (Node child : children) {
      graph.link(child, parent);
      firstParentOfChild.putIfAbsent(child, parent);
    }
  }

  private void readChild(List<Node> children) {
    if (draft.values().text(cursor, "a child") != null) {
      children.add(graph.mention(cursor));
    }
  }

  private void readRuntime() {
    Place place = cursor.place();
    Map<String, Scalar> fields = new HashMap<>();
    object(
        "a task's execution",
        Map.of(
            "id", () -> keep(fields, "id"),
            "runtimeInSeconds", () -> keep(fields, "runtimeInSeconds")));
    Scalar id = fields.get("id");
    if (id == null) {
      draft.findings().error(place, "the task's execution has no id");
      return;
    }
    int earlierErrors = draft.findings().errorCount();
    Node task = graph.mention(id);
    if (runtimes.containsKey(task)) {
      draft.findings().error(id.place(), "its execution is recorded twice");
    }
    Scalar runtime = fields.get("runtimeInSeconds");
    runtimes.put(
        task, runtime == null ? null : draft.values().duration(runtime, "runtimeInSeconds"));
    draft.findings().attributeSince(earlierErrors, task.id());
  }

  private void checkDefined(Node task, String role) {
    if (!task.isDefined()) {
      draft.findings().error(task.place(), "unknown task " + Quotes.of(task.id()) + ", " + role);
    }
  }

  private void keep(Map<String, Scalar> fields, String name) {
    String text = draft.values().text(cursor, name);
    if (text != null) {
      fields.put(name, new Scalar(text, cursor.place()));
    }
  }

  /** Hands the wanted fields to their readers. The format has many more, which are passed over. */
  private void object(String what, Map<String, Runnable> readers) {
    if (cursor.token() != Token.START_OBJECT) {
      draft.values().refuseType(cursor, what, "an object");
      return;
    }
    List<String> missing = new ArrayList<>(readers.keySet().stream().sorted().toList());
    List<Scalar> others = new ArrayList<>();
    while (cursor.next() == Token.KEY) {
      Scalar key = new Scalar(cursor.text(), cursor.place());
      Runnable reader = readers.get(key.text());
      if (reader == null) {
        others.add(key);
      } else if (!missing.remove(key.text())) {
        draft.findings().error(key.place(), "the field " + key.describe() + " is given twice");
      }
      if (cursor.next() == Token.NULL || reader == null) {
        cursor.skip();
      } else {
        reader.run();
      }
    }
    for (Scalar key : others) {
      String hint = new Spelling().hint(key.text(), missing);
      if (!hint.isEmpty()) {
        draft.findings().error(key.place(), "unknown field " + key.describe() + hint);
      }
    }
  }

  private void list(String what, Runnable element) {
    if (cursor.token() != Token.START_LIST) {
      draft.values().refuseType(cursor, what, "a list");
      return;
    }
    while (cursor.next() != Token.END_LIST) {
      element.run();
      graph.checkFits();
    }
  }
}
