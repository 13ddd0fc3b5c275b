package dev.dagspan.bench.endtoend.rig;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** A temporary folder and the processes that work in it. Their logs outlast it. */
public final class Stage implements AutoCloseable {
  private final Path logs;
  private final Path folder;
  private final List<Child> children = new ArrayList<>();

  public Stage(Path logs) throws IOException {
    this.logs = Files.createDirectories(logs);
    this.folder = Files.createTempDirectory("dagspan-bench");
  }

  public Path path(String name) {
    return folder.resolve(name);
  }

  public ProcessBuilder.Redirect log(String name) {
    return ProcessBuilder.Redirect.appendTo(logs.resolve(name + ".log").toFile());
  }

  public Child start(String name, ProcessBuilder command) {
    Child child = new Child(command.redirectError(log(name)));
    children.add(child);
    return child;
  }

  /** Starts a main class of the benchmark, with default settings. */
  public Child start(String name, Class<?> main, String... arguments) {
    return start(name, java(List.of(), System.getProperty("java.class.path"), main, arguments));
  }

  public ProcessBuilder java(
      List<String> options, String classPath, Class<?> main, String... arguments) {
    List<String> command = new ArrayList<>(List.of(javaCommand(), "-Djava.io.tmpdir=" + folder));
    command.add("-Dorg.slf4j.simpleLogger.defaultLogLevel=error");
    command.addAll(options);
    command.addAll(List.of("-cp", classPath, main.getName()));
    command.addAll(List.of(arguments));
    return new ProcessBuilder(command);
  }

  public static String javaCommand() {
    return Path.of(System.getProperty("java.home"), "bin", "java").toString();
  }

  public static int freePort() {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The peers listen on every interface, and run what they are sent. */
  public static void requireNoNetwork() throws IOException {
    for (NetworkInterface each : Collections.list(NetworkInterface.getNetworkInterfaces())) {
      if (each.isUp() && !each.isLoopback()) {
        throw new IllegalStateException(
            "a peer runs only in a network namespace of its own, which bench/run sets up");
      }
    }
  }

  @Override
  public void close() throws IOException {
    children.forEach(Child::close);
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }
}
