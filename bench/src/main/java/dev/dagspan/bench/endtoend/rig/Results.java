package dev.dagspan.bench.endtoend.rig;

import dev.dagspan.protocol.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** The figures so far. They are kept in a file, where a later measurement replaces an earlier. */
public final class Results {
  /** The values that the repeats of one measurement gave. */
  public record Figure(String name, String system, List<Double> values) {
    public double median() {
      List<Double> sorted = values.stream().sorted().toList();
      return (sorted.get(sorted.size() / 2) + sorted.get((sorted.size() - 1) / 2)) / 2;
    }

    public double max() {
      return Collections.max(values);
    }

    /** The median, and the range of the values. */
    public String text() {
      return values.size() == 1
          ? number(median())
          : "%s (%s to %s)"
              .formatted(number(median()), number(Collections.min(values)), number(max()));
    }
  }

  private final Path file;
  private final List<Figure> figures = new ArrayList<>();
  private final Map<List<String>, List<Double>> added = new HashMap<>();

  public Results(Path file) throws IOException {
    this.file = file;
    if (Files.exists(file)) {
      figures.addAll(List.of(Json.read(Files.readAllBytes(file), Figure[].class)));
    }
  }

  /** Adds one repeat to those that this process has measured. */
  public void add(String name, String system, double value) {
    List<Double> values = added.computeIfAbsent(List.of(name, system), absent -> new ArrayList<>());
    values.add(value);
    put(name, system, List.copyOf(values));
  }

  public void put(String name, String system, List<Double> values) {
    Figure figure = new Figure(name, system, values);
    System.err.println(system + ": " + name + ": " + figure.text());
    find(name, system)
        .ifPresentOrElse(
            earlier -> figures.set(figures.indexOf(earlier), figure), () -> figures.add(figure));
    try {
      Files.write(file, Json.write(figures));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Optional<Figure> find(String name, String system) {
    return figures.stream()
        .filter(figure -> figure.name().equals(name) && figure.system().equals(system))
        .findFirst();
  }

  public List<String> names() {
    return figures.stream().map(Figure::name).distinct().toList();
  }

  /** Three digits, or four between 1 and 2, where most ratios lie. */
  public static String number(double value) {
    int digits = value >= 1 && value < 2 ? 4 : 3;
    BigDecimal rounded = BigDecimal.valueOf(value).round(new MathContext(digits));
    return value >= 1_000
        ? String.format(Locale.ROOT, "%,d", rounded.longValue())
        : rounded.stripTrailingZeros().toPlainString();
  }
}
