package dev.dagspan.bench.endtoend.measure;

import dev.dagspan.bench.endtoend.contestant.Dagspan;
import dev.dagspan.bench.endtoend.contestant.Floor;
import dev.dagspan.bench.endtoend.contestant.FloorServer;
import dev.dagspan.bench.endtoend.rig.Child;
import dev.dagspan.bench.endtoend.rig.Results;
import dev.dagspan.bench.endtoend.rig.Stage;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** How long the short commands take, from the launcher's start to their end. */
public record StartUp(Stage stage, Path launcher, int repeats, Results results) {
  public static final String RUN = "run of three tasks, or a bare start, s";
  public static final String TUNED_START = "bare start with the launcher's tuning, s";
  public static final String KAFKA_CLASSES = "plan and validate: classes of Kafka loaded";

  private static final String WORKFLOW =
      """
      tasks:
        - {id: extract, command: "true"}
        - {id: transform, dependsOn: [extract], command: "true"}
        - {id: load, dependsOn: [transform], command: "true"}
      """;

  public void measure() throws IOException {
    String file = Files.writeString(stage.path("three.yaml"), WORKFLOW).toString();
    String[] plan = {"plan", file, "-k", "2"};
    String[] validate = {"validate", file};
    results.put("plan of three tasks, s", Dagspan.NAME, repeat(() -> dagspan("", plan)));
    results.put("validate of three tasks, s", Dagspan.NAME, repeat(() -> dagspan("", validate)));
    results.put(KAFKA_CLASSES, Dagspan.NAME, List.of(kafkaClasses(plan) + kafkaClasses(validate)));
    results.put(RUN, Dagspan.NAME, repeat(() -> dagspan("", "run", file)));

    String classPath = System.getProperty("java.class.path");
    results.put(RUN, Floor.NAME, repeat(() -> bareStart(classPath, List.of())));
    tunedStart(classPath);
  }

  /** Gives the bare start what the launcher gives {@code run}: its flags, and stored classes. */
  private void tunedStart(String classPath) {
    Path list = stage.path("classes.txt");
    String archive = "-XX:SharedArchiveFile=" + stage.path("classes.jsa");
    bareStart(classPath, List.of("-XX:DumpLoadedClassList=" + list));
    // Only classes from jars can be stored, and their path must be a prefix of the whole.
    List<String> jars =
        Arrays.stream(classPath.split(File.pathSeparator)).filter(e -> e.endsWith(".jar")).toList();
    String jarPath = String.join(File.pathSeparator, jars);
    ProcessBuilder dump =
        new ProcessBuilder(
            Stage.javaCommand(),
            "-Xshare:dump",
            "-XX:SharedClassListFile=" + list,
            archive,
            "-cp",
            jarPath);
    stage.start("archive", dump.redirectOutput(stage.log("archive"))).awaitSuccess();
    List<String> options =
        List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xshare:on", archive);
    String jarsFirst = jarPath + File.pathSeparator + classPath;
    results.put(TUNED_START, Floor.NAME, repeat(() -> bareStart(jarsFirst, options)));
  }

  /** Until Streams runs. It processes nothing, and its shutdown is not counted. */
  private double bareStart(String classPath, List<String> options) {
    String folder = stage.path(UUID.randomUUID().toString()).toString();
    long start = System.nanoTime();
    try (Child server =
        stage.start("floor-server", stage.java(options, classPath, FloorServer.class, folder))) {
      server.hear();
      return (System.nanoTime() - start) / 1e9;
    }
  }

  private double dagspan(String javaOptions, String... arguments) {
    List<String> words = new ArrayList<>(List.of(launcher.toString()));
    words.addAll(List.of(arguments));
    ProcessBuilder command = new ProcessBuilder(words).redirectOutput(stage.log("commands"));
    command.environment().put("JAVA_OPTS", javaOptions);
    long start = System.nanoTime();
    stage.start("commands", command).awaitSuccess();
    return (System.nanoTime() - start) / 1e9;
  }

  private double kafkaClasses(String[] arguments) throws IOException {
    Path log = stage.path(arguments[0] + ".classes");
    dagspan("-Xlog:class+load:file=" + log, arguments);
    try (Stream<String> lines = Files.lines(log)) {
      return (double) lines.filter(line -> line.matches(".* (org\\.apache\\.)?kafka\\..*")).count();
    }
  }

  private List<Double> repeat(Supplier<Double> seconds) {
    var unused = seconds.get();
    return IntStream.range(0, repeats).mapToObj(repeat -> seconds.get()).toList();
  }
}
