package dev.dagspan.format.syntax;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonStreamContext;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.io.ContentReference;
import dev.dagspan.format.text.MeteredReader;
import dev.dagspan.format.text.Place;
import dev.dagspan.format.text.Quotes;
import dev.dagspan.format.text.UnreadableException;
import dev.dagspan.protocol.Limits;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The tokens of one JSON value, from Jackson's streaming parser. */
public final class JsonCursor implements Cursor, AutoCloseable {
  private static final JsonFactory PARSERS =
      JsonFactory.builder()
          // A table of keys would be shared by all inputs, and be filled by a hostile one.
          .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
          .disable(StreamReadFeature.AUTO_CLOSE_SOURCE)
          .streamReadConstraints(
              StreamReadConstraints.builder()
                  .maxNestingDepth(Integer.MAX_VALUE)
                  .maxNameLength(Limits.VALUE_LENGTH)
                  .maxNumberLength(Limits.VALUE_LENGTH)
                  .maxStringLength(Limits.VALUE_LENGTH)
                  .build())
          .build();

  /** Jackson's advice to programmers, at the end of its messages. */
  private static final Pattern ADVICE =
      Pattern.compile("(: enable `| \\((consider|not recognized|for \\w+ starting|start mar)).*");

  private final JsonParser parser;
  private final @Nullable Place within;
  private Token token = Token.NOTHING;
  private int depth;

  private JsonCursor(JsonParser parser, @Nullable Place within) {
    this.parser = parser;
    this.within = within;
  }

  public static JsonCursor of(Reader json) throws IOException {
    return new JsonCursor(PARSERS.createParser(json), null);
  }

  public static JsonCursor of(String json) {
    return of(json, null);
  }

  /** For JSON that stands within another document, at the given place. */
  public static JsonCursor of(String json, @Nullable Place within) {
    try {
      return new JsonCursor(PARSERS.createParser(json), within);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public Token next() {
    try {
      token = translate(parser.nextToken());
    } catch (IOException e) {
      throw fault(e);
    }
    depth += token.nesting();
    if (depth > MOST_DEPTH) {
      throw Trees.tooDeep(place());
    }
    return token;
  }

  /** Checks that nothing follows the value that has been read. */
  public void end() {
    Place place;
    try {
      if (next() == Token.NOTHING) {
        return;
      }
      place = place();
    } catch (UnreadableException e) {
      place = e.finding().place();
    }
    throw new UnreadableException(place, "malformed JSON: text follows the end of the value");
  }

  @Override
  public Token token() {
    return token;
  }

  @Override
  public String text() {
    try {
      return parser.getText();
    } catch (IOException e) {
      throw fault(e);
    }
  }

  @Override
  public Place place() {
    return placeOf(parser.currentTokenLocation());
  }

  @Override
  public void close() {
    try {
      parser.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Token translate(@Nullable JsonToken token) {
    if (token == null) {
      return Token.NOTHING;
    }
    return switch (token) {
      case START_OBJECT -> Token.START_OBJECT;
      case FIELD_NAME -> Token.KEY;
      case END_OBJECT -> Token.END_OBJECT;
      case START_ARRAY -> Token.START_LIST;
      case END_ARRAY -> Token.END_LIST;
      case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> Token.NUMBER;
      case VALUE_TRUE, VALUE_FALSE -> Token.BOOLEAN;
      case VALUE_NULL -> Token.NULL;
      default -> Token.TEXT;
    };
  }

  private RuntimeException fault(IOException thrown) {
    if (thrown instanceof StreamConstraintsException) {
      return MeteredReader.tooLong(place());
    }
    if (!(thrown instanceof JsonProcessingException syntax)) {
      return new UncheckedIOException(thrown);
    }
    JsonLocation location = syntax.getLocation();
    return new UnreadableException(
        placeOf(location == null ? parser.currentLocation() : location),
        "malformed JSON: " + reword(syntax.getOriginalMessage()));
  }

  private String reword(String message) {
    JsonStreamContext open = parser.getParsingContext();
    if (message.startsWith("Unexpected end-of-input") && !open.inRoot()) {
      return "it ends within the %s that opens on line %s"
          .formatted(
              open.inArray() ? "list" : "object",
              placeOf(open.startLocation(ContentReference.unknown())).line());
    }
    if (message.contains("maybe a (non-standard) comment")) {
      return "JSON has no comments; use a field 'description', or YAML";
    }
    if (message.startsWith("Unexpected character ('}' (code 125)): was expecting double-quote")
        || (message.startsWith("Unexpected character (']'") && open.inArray())) {
      return "a comma may not follow the last entry";
    }
    String plain =
        ADVICE
            .matcher(Quotes.visible(message))
            .replaceFirst("")
            .replaceAll(" \\(code [^)]*\\)", "");
    return Character.toLowerCase(plain.charAt(0)) + plain.substring(1);
  }

  private Place placeOf(JsonLocation location) {
    return within != null
        ? within
        : new Place(Math.max(location.getLineNr(), 1), Math.max(location.getColumnNr(), 1));
  }
}
