package dev.dagspan.engine;

import dev.dagspan.protocol.Task;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;

/** Seeded random DAGs. */
public final class RandomWorkflows {
  private RandomWorkflows() {}

  /** Tasks t0, t1, ... in a shuffled order, each depending on some with lower numbers. */
  public static List<Task> tasks(Random random, int size, UnaryOperator<Task.Builder> details) {
    double edgesPerTask = 3 * random.nextDouble();
    List<Task> tasks = new ArrayList<>();
    for (int t = 0; t < size; t++) {
      Task.Builder task = Task.builder("t" + t);
      for (int before = 0; before < t; before++) {
        if (random.nextDouble() * t < edgesPerTask) {
          task.dependsOn("t" + before);
        }
      }
      tasks.add(details.apply(task).build());
    }
    Collections.shuffle(tasks, random);
    return tasks;
  }

  @SafeVarargs
  public static <T> T oneOf(Random random, T... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
