package dev.dagspan.format;

import dev.dagspan.format.definition.Values;
import dev.dagspan.format.syntax.JsonCursor;
import dev.dagspan.format.syntax.Token;
import dev.dagspan.format.text.Findings;
import dev.dagspan.format.text.Messages;
import dev.dagspan.format.text.Place;
import dev.dagspan.format.text.UnreadableException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Decodes a message that is one flat JSON object. A field that is null counts as left out, and one
 * that is unknown is ignored, since a later release may have written it.
 */
abstract class MessageDecoder<T> {
  final JsonCursor json;
  final Findings findings = new Findings(Records.MOST_ERRORS_SHOWN);
  final Values values = new Values(findings);
  @Nullable String namespace;
  @Nullable String run;

  private final String what;
  private final List<String> fields;

  /** A bit for each of the fields that had a value. */
  private int given;

  MessageDecoder(JsonCursor json, String what, List<String> fields) {
    this.json = json;
    this.what = what;
    this.fields = fields;
  }

  /** Reads the value of a known field, at which the cursor stands. */
  abstract void read(String field);

  /** The message, or null if a field that it needs is missing or was refused. */
  abstract @Nullable T build();

  final T decode() {
    T message = null;
    try {
      readFields();
      message = build();
    } catch (UnreadableException e) {
      findings.stoppedBy(e);
    }
    if (message == null || findings.errorCount() > 0) {
      throw new InvalidInputException(Messages.ofRecord(findings), run, namespace);
    }
    return message;
  }

  /** Reports those of the fields that are missing. */
  final void require(String... needed) {
    for (String field : needed) {
      if ((given & 1 << fields.indexOf(field)) == 0) {
        findings.error(Place.NONE, what + " needs the field '" + field + "'");
      }
    }
  }

  private void readFields() {
    if (json.next() != Token.START_OBJECT) {
      throw new UnreadableException(
          json.place(), what + " must be an object, but is " + json.describe());
    }
    while (json.next() == Token.KEY) {
      int index = fields.indexOf(json.text());
      if (json.next() == Token.NULL || index < 0) {
        json.skip();
      } else if ((given & 1 << index) != 0) {
        findings.error(json.place(), "the field '" + fields.get(index) + "' is given twice");
        json.skip();
      } else {
        given |= 1 << index;
        read(fields.get(index));
      }
    }
    json.end();
  }
}
