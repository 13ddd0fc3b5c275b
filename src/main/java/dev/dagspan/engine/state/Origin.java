package dev.dagspan.engine.state;

import dev.dagspan.engine.store.Decoder;
import dev.dagspan.engine.store.Encoder;
import dev.dagspan.protocol.Rejection;
import org.jspecify.annotations.Nullable;

/**
 * Where a workflow or a command came from.
 *
 * @param request the id that a reply is wanted under, if one is
 */
public record Origin(Rejection.Source source, @Nullable String request) {
  public void encode(Encoder out) {
    out.text(source.topic()).number(source.partition()).number(source.offset()).text(request);
  }

  public static Origin decode(Decoder in) {
    return new Origin(
        new Rejection.Source(in.text(), in.integer(), in.number()), in.optionalText());
  }
}
