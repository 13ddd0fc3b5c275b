package dev.dagspan.cli.remote;

import dev.dagspan.protocol.Command.Type;
import picocli.CommandLine.Command;

/** {@code dagspan resume}. */
@Command(
    name = "resume",
    description = {"Let a paused run go on."},
    footer = {"  dagspan resume nightly-42", "  dagspan resume nightly-42 --namespace finance"})
public final class ResumeCommand extends ControlCommand {

  public ResumeCommand() {
    super(Type.RESUME);
  }
}
