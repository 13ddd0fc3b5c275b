package dev.dagspan.engine;

import dev.dagspan.protocol.Task;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** The paper's Algorithm 1 and its prices, as plainly as they can be written. For small graphs. */
final class NaivePaper {
  private final List<Task> tasks;

  NaivePaper(List<Task> tasks) {
    this.tasks = tasks;
  }

  /** S[1..T], each slot with its dearest task first. */
  List<List<String>> approx(String price, int k) {
    Map<Task, Double> prices =
        tasks.stream().collect(Collectors.toMap(task -> task, task -> price(price, task)));
    List<List<String>> schedule = new ArrayList<>();
    Set<String> done = new HashSet<>();
    while (done.size() < tasks.size()) {
      List<String> slot =
          tasks.stream()
              .filter(task -> !done.contains(task.id()) && done.containsAll(task.dependsOn()))
              .sorted(Comparator.comparingDouble(task -> -prices.get(task)))
              .limit(k)
              .map(Task::id)
              .toList();
      schedule.add(slot);
      done.addAll(slot);
    }
    return schedule;
  }

  private double price(String price, Task task) {
    List<Task> children = children(task);
    return switch (price) {
      case "successors" -> children.stream().mapToDouble(child -> 1 + price(price, child)).sum();
      case "paths" ->
          children.isEmpty()
              ? 1
              : children.stream().mapToDouble(child -> price(price, child)).sum();
      case "dependence" ->
          children.stream().mapToDouble(child -> inDegree(child) + price(price, child)).sum();
      // a/b + a over one denominator, so that equal prices round alike.
      default -> price("successors", task) * (1 + price("paths", task)) / price("paths", task);
    };
  }

  private List<Task> children(Task parent) {
    return tasks.stream().filter(child -> isReducedEdge(parent.id(), child)).toList();
  }

  private long inDegree(Task child) {
    return child.dependsOn().stream().filter(parent -> isReducedEdge(parent, child)).count();
  }

  private boolean isReducedEdge(String parent, Task child) {
    return child.dependsOn().contains(parent)
        && child.dependsOn().stream().noneMatch(other -> reaches(parent, other));
  }

  private boolean reaches(String from, String to) {
    Task target = tasks.stream().filter(task -> task.id().equals(to)).findFirst().orElseThrow();
    return target.dependsOn().stream()
        .anyMatch(parent -> parent.equals(from) || reaches(from, parent));
  }
}
