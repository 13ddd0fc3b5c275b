package dev.dagspan.cli.remote;

import static dev.dagspan.protocol.Command.Type.RETRY;

import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code dagspan retry}. */
@Command(
    name = "retry",
    description = {
      "Run again what did not succeed in an ended run.",
      "Tasks that succeeded keep their outputs."
    },
    footer = {"  dagspan retry nightly-42", "  dagspan retry nightly-42 --wait"})
public final class RetryCommand extends ControlCommand {
  @Option(
      names = "--wait",
      order = 1,
      description = "Follow the run to its end, and exit with its result.")
  private boolean wait;

  public RetryCommand() {
    super(RETRY);
  }

  @Override
  boolean waits() {
    return wait;
  }
}
