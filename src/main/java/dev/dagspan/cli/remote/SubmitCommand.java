package dev.dagspan.cli.remote;

import dev.dagspan.cli.Terminal;
import dev.dagspan.cli.file.WorkflowLoader;
import dev.dagspan.client.DagspanClient;
import dev.dagspan.protocol.Reply;
import dev.dagspan.protocol.RunSummary;
import java.util.Objects;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code dagspan submit}. */
@Command(
    name = "submit",
    description = {
      "Publish a workflow, and say whether it was accepted.",
      "With --wait, exits with 0 if the run succeeds and with 1 if not."
    },
    footer = {
      "  dagspan submit etl.yaml --wait",
      "  dagspan submit etl.yaml --id etl-2026-01-31 --param day=2026-01-31",
      "  dagspan submit etl.yaml --bootstrap-server kafka:9092 --json"
    })
public final class SubmitCommand extends ClientCommand {
  @Parameters(paramLabel = "FILE", description = "The workflow, or - for standard input.")
  private String file = "";

  @Option(names = "--wait", order = 1, description = "Follow the run to its end.")
  private boolean wait;

  @Mixin private WorkflowOverrides overrides = new WorkflowOverrides();
  @Mixin private WorkflowLoader loader = new WorkflowLoader();

  @Override
  int call(DagspanClient client) {
    Reply reply = client.request(overrides.applyTo(loader.load(file), environment()));
    RunSummary run = Objects.requireNonNull(reply.run());
    String verdict = Terminal.safe(verdict(reply, run));
    if (wait) {
      terminal().err().println(verdict);
      return follow(client, run);
    }
    if (wantsJson()) {
      terminal().err().println(verdict);
      terminal().printJson(run);
    } else {
      terminal().out().println(verdict);
    }
    return 0;
  }

  private static String verdict(Reply reply, RunSummary run) {
    if (reply.outcome() == Reply.Outcome.UNCHANGED) {
      return "run %s was accepted before, so nothing new starts; its state is %s"
          .formatted(run.run(), run.state());
    }
    int tasks = run.tasks().total();
    return "run %s accepted: %d %s, planned for %s"
        .formatted(
            run.run(),
            tasks,
            tasks == 1 ? "task" : "tasks",
            RunText.planned(run.plan().makespan(), run.plan().unit()));
  }
}
