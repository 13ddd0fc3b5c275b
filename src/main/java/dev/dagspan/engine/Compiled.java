package dev.dagspan.engine;

import dev.dagspan.engine.definition.Definition;
import java.util.zip.CRC32C;

/** A definition with its stored form. */
final class Compiled {
  final Definition definition;
  final byte[] encoded;

  /** Equal for the same workflow, however its text was laid out or cut into parts. */
  final long fingerprint;

  Compiled(Definition definition, byte[] encoded) {
    this.definition = definition;
    this.encoded = encoded;
    CRC32C checksum = new CRC32C();
    checksum.update(encoded);
    this.fingerprint = (long) encoded.length << Integer.SIZE | checksum.getValue();
  }
}
