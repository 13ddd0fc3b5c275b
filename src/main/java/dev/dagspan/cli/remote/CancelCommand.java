package dev.dagspan.cli.remote;

import static dev.dagspan.protocol.Command.Type.CANCEL;

import picocli.CommandLine.Command;

/** {@code dagspan cancel}. */
@Command(
    name = "cancel",
    description = {
      "End a run, and stop its attempts.",
      "A command is stopped with every process that it started."
    },
    footer = {"  dagspan cancel nightly-42", "  dagspan cancel nightly-42 --namespace finance"})
public final class CancelCommand extends ControlCommand {

  public CancelCommand() {
    super(CANCEL);
  }
}
