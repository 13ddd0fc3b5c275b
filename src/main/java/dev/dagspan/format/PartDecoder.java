package dev.dagspan.format;

import dev.dagspan.format.syntax.JsonCursor;
import dev.dagspan.format.syntax.Token;
import dev.dagspan.format.syntax.Unicode;
import dev.dagspan.format.text.Place;
import dev.dagspan.protocol.Limits;
import dev.dagspan.protocol.WorkflowPart;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Decodes a slice of a large definition. */
final class PartDecoder extends MessageDecoder<WorkflowPart> {
  private static final List<String> FIELDS =
      List.of("upload", "part", "parts", "namespace", "text");

  private @Nullable String upload;
  private @Nullable Integer part;
  private @Nullable Integer parts;
  private @Nullable String text;

  PartDecoder(JsonCursor json) {
    super(json, "a part", FIELDS);
  }

  @Override
  void read(String field) {
    switch (field) {
      case "upload" -> upload = values.id(json, field);
      case "part" -> part = values.integer(json, field, 0, Limits.PARTS - 1);
      case "parts" -> parts = values.integer(json, field, 1, Limits.PARTS);
      case "namespace" -> namespace = values.name(json, field);
      default -> readText();
    }
  }

  private void readText() {
    if (json.token() != Token.TEXT) {
      values.refuseType(json, "text", "a string");
      return;
    }
    text = json.text();
    if (!Unicode.wellFormed(text).equals(text)) {
      findings.error(json.place(), "text is cut within a Unicode character");
    }
  }

  @Override
  @Nullable WorkflowPart build() {
    require("upload", "part", "parts", "text");
    if (upload == null || part == null || parts == null || text == null) {
      return null;
    }
    if (part >= parts) {
      findings.error(
          Place.NONE, "part is %s, but the %s parts count from 0".formatted(part, parts));
    }
    return new WorkflowPart(upload, part, parts, namespace, text);
  }
}
