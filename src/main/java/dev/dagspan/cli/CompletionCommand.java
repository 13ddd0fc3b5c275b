package dev.dagspan.cli;

import picocli.AutoComplete;
import picocli.CommandLine.Command;

/** Prints the script that completes commands and options in a shell. */
@Command(
    name = "completion",
    description = "Print the script that completes commands and options in bash and zsh.",
    footer = {
      "  source <(dagspan completion)",
      "  dagspan completion > ~/.local/share/bash-completion/completions/dagspan"
    })
public final class CompletionCommand extends Subcommand {
  @Override
  public Integer call() {
    terminal().out().print(AutoComplete.bash("dagspan", Main.parser(terminal(), Commands.names())));
    return 0;
  }
}
