package dev.dagspan.cli.file;

import dev.dagspan.cli.Subcommand;
import dev.dagspan.cli.Terminal;
import dev.dagspan.cli.UsageException;
import dev.dagspan.core.graph.Dag;
import dev.dagspan.core.graph.TransitiveReduction;
import dev.dagspan.protocol.Task;
import dev.dagspan.protocol.Workflow;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Checks workflow files without Kafka. */
@Command(
    name = "validate",
    description = {
      "Check workflow files, and report all of their errors.",
      "For a valid file it counts the tasks, the edges, and the edges that are redundant because"
          + " others imply them. Whether its pools exist is known only when it is submitted."
    },
    footer = {
      "  dagspan validate etl.yaml",
      "  dagspan validate workflows/*.yaml --json",
      "  generate-dag | dagspan validate -"
    })
public final class ValidateCommand extends Subcommand {
  @Parameters(paramLabel = "FILE", arity = "1..*", description = "A workflow, or - for stdin.")
  private List<String> files = List.of();

  @Option(names = "--json", description = "Print a line of JSON for each file.")
  private boolean json;

  @Mixin private WorkflowLoader loader = new WorkflowLoader();

  /** The count of redundant edges is not exact if a huge graph used up the budget for it. */
  record Valid(
      String file, boolean valid, int tasks, int edges, long redundantEdges, boolean exact) {}

  record Invalid(String file, boolean valid, String error) {}

  @Override
  public Integer call() {
    int exit = ExitCode.OK;
    for (String file : files) {
      try {
        print(measure(file, graphOf(loader.load(file))));
      } catch (UsageException e) {
        exit = ExitCode.USAGE;
        String errors = String.valueOf(e.getMessage());
        terminal().err().println(Terminal.safeLines(errors));
        if (json) {
          terminal().printJson(new Invalid(file, false, errors));
        }
      }
    }
    return exit;
  }

  private static Valid measure(String file, Dag dag) {
    TransitiveReduction reduction = TransitiveReduction.of(dag);
    return new Valid(
        file,
        true,
        dag.size(),
        dag.edgeCount(),
        reduction.redundantEdges(),
        reduction.isComplete());
  }

  private void print(Valid result) {
    if (json) {
      terminal().printJson(result);
      return;
    }
    terminal()
        .out()
        .printf(
            Locale.ROOT,
            "%s: valid, %,d task%s, %,d edge%s, %s%,d redundant%n",
            result.file().equals("-") ? "<stdin>" : Terminal.safe(result.file()),
            result.tasks(),
            result.tasks() == 1 ? "" : "s",
            result.edges(),
            result.edges() == 1 ? "" : "s",
            result.exact() ? "" : "at least ",
            result.redundantEdges())
        .flush();
  }

  private static Dag graphOf(Workflow workflow) {
    List<Task> tasks = workflow.tasks();
    Map<String, Integer> indexOf = new HashMap<>();
    int[] offsets = new int[tasks.size() + 1];
    for (int i = 0; i < tasks.size(); i++) {
      indexOf.put(tasks.get(i).id(), i);
      offsets[i + 1] = offsets[i] + tasks.get(i).dependsOn().size();
    }
    int[] predecessors = new int[offsets[tasks.size()]];
    int edge = 0;
    for (Task task : tasks) {
      for (String need : task.dependsOn()) {
        predecessors[edge++] = Objects.requireNonNull(indexOf.get(need));
      }
    }
    return Dag.fromPredecessors(offsets, predecessors);
  }
}
