package dev.dagspan.format.definition;

import dev.dagspan.format.syntax.Cursor;
import dev.dagspan.format.syntax.Scalar;
import dev.dagspan.format.syntax.Token;
import dev.dagspan.format.syntax.Unicode;
import dev.dagspan.format.text.Quotes;
import dev.dagspan.format.text.UnreadableException;
import org.jspecify.annotations.Nullable;

/** Reads dagspan's own format, be it JSON or YAML, from a file or from a record. */
public final class DefinitionReader {
  private final Cursor cursor;
  private final Draft draft;

  private DefinitionReader(Cursor cursor, Draft draft) {
    this.cursor = cursor;
    this.draft = draft;
  }

  /** Reads the value that the cursor stands before. */
  public static void read(Cursor cursor, Draft draft) {
    new DefinitionReader(cursor, draft).readWorkflow();
  }

  private void readWorkflow() {
    if (cursor.next() != Token.START_OBJECT) {
      String found = cursor.token() == Token.NOTHING ? "empty" : cursor.describe();
      throw new UnreadableException(
          cursor.place(), "a workflow must be an object with the field 'tasks', but is " + found);
    }
    ObjectFields fields = new ObjectFields(cursor, Vocabulary.WORKFLOW, draft.findings());
    for (Field field = fields.next(); field != null; field = fields.next()) {
      if (field == Field.TASKS) {
        readTasks();
      } else {
        draft.set(field, cursor);
      }
    }
  }

  private void readTasks() {
    if (cursor.token() == Token.START_LIST) {
      while (cursor.next() != Token.END_LIST) {
        readTask(null);
      }
    } else if (cursor.token() == Token.START_OBJECT) {
      while (cursor.next() == Token.KEY) {
        Scalar key = new Scalar(cursor.text(), cursor.place());
        cursor.next();
        readTask(key);
      }
    } else {
      draft.values().refuseType(cursor, "tasks", "a list, or an object with a task for each id");
    }
  }

  private void readTask(@Nullable Scalar key) {
    TaskDraft task = new TaskDraft(draft, cursor.place());
    if (key != null) {
      task.set(Field.ID, key);
    }
    if (cursor.token() == Token.START_OBJECT) {
      ObjectFields fields = new ObjectFields(cursor, Vocabulary.TASK, draft.findings());
      for (Field field = fields.next(); field != null; field = fields.next()) {
        if (field == Field.ID && key != null) {
          checkSameId(key);
        } else {
          task.set(field, cursor);
        }
      }
    } else if (key == null) {
      draft.values().refuseType(cursor, "a task", "an object with an 'id'");
      return;
    } else if (cursor.token() != Token.NULL) {
      draft.values().refuseType(cursor, "a task", "an object");
    }
    task.finish();
  }

  private void checkSameId(Scalar key) {
    String id = draft.values().id(cursor, "id");
    if (id != null && !id.equals(Unicode.composed(key.text()))) {
      draft.findings().error(cursor.place(), "id " + Quotes.of(id) + " differs from its key");
    }
  }
}
