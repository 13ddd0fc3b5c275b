package dev.dagspan.cli.remote;

import static dev.dagspan.protocol.Command.Type.RESUME;

import picocli.CommandLine.Command;

/** {@code dagspan resume}. */
@Command(
    name = "resume",
    description = {"Let a paused run go on."},
    footer = {"  dagspan resume nightly-42", "  dagspan resume nightly-42 --namespace finance"})
public final class ResumeCommand extends ControlCommand {

  public ResumeCommand() {
    super(RESUME);
  }
}
