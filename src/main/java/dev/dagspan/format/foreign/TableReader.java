package dev.dagspan.format.foreign;

import dev.dagspan.format.definition.Draft;
import dev.dagspan.format.definition.Field;
import dev.dagspan.format.definition.TaskDraft;
import dev.dagspan.format.foreign.TableHeader.Column;
import dev.dagspan.format.syntax.Scalar;
import dev.dagspan.format.text.Findings;
import dev.dagspan.format.text.Place;
import dev.dagspan.format.text.Quotes;
import dev.dagspan.format.text.SourceText;
import dev.dagspan.format.text.UnreadableException;
import dev.dagspan.protocol.Durations;
import java.io.IOException;
import java.io.Reader;
import java.time.Duration;
import java.util.List;
import java.util.regex.Pattern;

/** Reads CSV and TSV as spreadsheets save them: a header, then a row for each task. */
public final class TableReader {
  private static final Pattern BARE_NUMBER = Pattern.compile("[+-]?[\\d.,]++");
  private static final Pattern TOTAL = Pattern.compile("(?i)(?:grand |sub)?totals?:?|sum:?");

  private final Draft draft;
  private final Findings findings;
  private final DecimalMarks marks;
  private final List<String> headings;
  private final List<Column> columns;
  private Duration work = Duration.ZERO;

  private TableReader(Draft draft, TableLayout layout, List<String> headings, TableHeader header) {
    this.draft = draft;
    this.findings = draft.findings();
    this.marks = new DecimalMarks(layout.separator());
    this.headings = headings;
    this.columns = header.columns();
  }

  /** Whether a file that starts so has the header of a table of tasks. */
  public static boolean recognizes(String start) {
    return TableLayout.find(start).isPresent();
  }

  public static void read(SourceText source, Draft draft) throws IOException {
    TableLayout layout = TableLayout.find(source.start()).orElseThrow(TableReader::noHeader);
    TableReader table;
    // Twice, because the last row may be what shows how the first one's numbers are meant.
    try (Reader text = source.open()) {
      TableRows rows = new TableRows(text, layout);
      List<String> headings = rows.next();
      TableHeader header = new TableHeader(headings);
      header.check(rows.place(), draft.findings());
      if (!header.fields().contains(Field.ID)) {
        return;
      }
      table = new TableReader(draft, layout, headings, header);
      table.observeNumbers(rows);
    }
    try (Reader text = source.open()) {
      table.readTasks(new TableRows(text, layout));
    }
  }

  private static UnreadableException noHeader() {
    return new UnreadableException(
        Place.ofLine(1), "the table needs a header, such as: id,duration,dependencies");
  }

  private void observeNumbers(TableRows rows) {
    try {
      for (List<String> row = rows.next(); !row.isEmpty(); row = rows.next()) {
        for (int i = 0; i < Math.min(row.size(), columns.size()); i++) {
          Field field = columns.get(i).field();
          if (field != null && field.isTime()) {
            marks.observe(row.get(i));
          }
        }
      }
    } catch (UnreadableException e) {
      // The second pass stops at the same row, and has by then found the errors above it.
    }
  }

  private void readTasks(TableRows rows) {
    for (List<String> row = rows.next(); !row.isEmpty(); row = rows.next()) {
      boolean isRemark = row.get(0).startsWith("# ") || row.get(0).startsWith("```");
      if (isRemark || row.equals(headings)) {
        continue;
      }
      if (isSumOfRowsAbove(row)) {
        findings.warning(rows.place(), "this row is the sum of those above, and is ignored");
      } else {
        readTask(row, rows.place());
        work = work.plus(durationIn(row));
      }
    }
  }

  /** A task may be called "total" too, but it has more to it than that very duration. */
  private boolean isSumOfRowsAbove(List<String> row) {
    List<String> filled = row.stream().filter(cell -> !cell.isEmpty()).toList();
    return filled.size() == 2
        && TOTAL.matcher(filled.get(0)).matches()
        && !work.isZero()
        && durationIn(row).equals(work);
  }

  private Duration durationIn(List<String> row) {
    for (int i = 0; i < Math.min(row.size(), columns.size()); i++) {
      if (columns.get(i).field() == Field.DURATION && !row.get(i).isEmpty()) {
        try {
          return Durations.parse(timeText(columns.get(i), row.get(i)));
        } catch (IllegalArgumentException e) {
          return Duration.ZERO; // The task's own field reports it.
        }
      }
    }
    return Duration.ZERO;
  }

  private void readTask(List<String> row, Place place) {
    TaskDraft task = new TaskDraft(draft, place);
    for (int i = 0; i < row.size(); i++) {
      String cell = row.get(i);
      if (cell.isEmpty()) {
        continue;
      }
      // A first column with no heading holds the row numbers that pandas and R write.
      if (i >= columns.size() || (i > 0 && columns.get(i).heading().isEmpty())) {
        findings.error(
            place,
            "the cell %s is under no heading; put a cell that holds the separator in quotes"
                .formatted(Quotes.of(cell)));
        break;
      }
      readCell(task, columns.get(i), new Scalar(cell, place));
    }
    String id = task.finish().id();
    if (TOTAL.matcher(id).matches() && row.stream().filter(cell -> !cell.isEmpty()).count() <= 2) {
      findings.warning(place, "the row " + Quotes.of(id) + " is read as a task, not as a sum");
    }
  }

  private void readCell(TaskDraft task, Column column, Scalar cell) {
    Field field = column.field();
    if (field == null) {
      return;
    }
    if (!field.isTime()) {
      task.setFromText(field, cell);
      return;
    }
    String doubt = marks.doubt(cell.text());
    if (doubt != null) {
      findings.error(cell.place(), field + " " + doubt);
      return;
    }
    task.set(field, new Scalar(timeText(column, cell.text()), cell.place()));
  }

  private static String timeText(Column column, String cell) {
    String time = DecimalMarks.withPoint(cell);
    return BARE_NUMBER.matcher(time).matches() ? time + column.unit() : time;
  }
}
