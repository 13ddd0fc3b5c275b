package dev.dagspan.format.text;

/** Something wrong or doubtful in the input. */
public record Finding(Place place, String cause) {}
