package dev.dagspan.cli;

import java.util.List;
import java.util.Optional;

/** The commands, by the names of their classes, so that each loads only what it needs. */
final class Commands {
  private record Entry(String name, String className) {}

  private static final List<Entry> ALL =
      List.of(
          new Entry("run", "host.RunCommand"),
          new Entry("plan", "plan.PlanCommand"),
          new Entry("validate", "file.ValidateCommand"),
          new Entry("convert", "file.ConvertCommand"),
          new Entry("server", "host.ServerCommand"),
          new Entry("worker", "remote.WorkerCommand"),
          new Entry("dashboard", "dashboard.DashboardCommand"),
          new Entry("submit", "remote.SubmitCommand"),
          new Entry("list", "remote.ListCommand"),
          new Entry("status", "remote.StatusCommand"),
          new Entry("cancel", "remote.CancelCommand"),
          new Entry("pause", "remote.PauseCommand"),
          new Entry("resume", "remote.ResumeCommand"),
          new Entry("retry", "remote.RetryCommand"),
          new Entry("pool", "remote.PoolCommand"),
          new Entry("completion", "CompletionCommand"));

  private Commands() {}

  static List<String> names() {
    return ALL.stream().map(Entry::name).toList();
  }

  static Optional<Subcommand> load(String name) {
    for (Entry entry : ALL) {
      if (entry.name().equals(name)) {
        return instantiate(Commands.class.getPackageName() + "." + entry.className());
      }
    }
    return Optional.empty();
  }

  private static Optional<Subcommand> instantiate(String className) {
    try {
      return Optional.of(
          Class.forName(className).asSubclass(Subcommand.class).getConstructor().newInstance());
    } catch (ClassNotFoundException e) {
      return Optional.empty();
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("cannot load " + className, e);
    }
  }
}
