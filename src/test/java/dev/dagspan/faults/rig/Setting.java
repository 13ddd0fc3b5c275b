package dev.dagspan.faults.rig;

import dev.dagspan.support.CliProcess;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What a rig is given.
 *
 * @param folder an empty one, for its data and logs
 * @param sharedBroker the address of a broker that no fault is done to
 * @param launcher starts dagspan; without one, it runs from the class path
 * @param workerFlags further options for the worker processes
 */
public record Setting(
    Path folder,
    long seed,
    Supplier<String> sharedBroker,
    @Nullable Path launcher,
    List<String> workerFlags) {

  CliProcess.Builder dagspan(List<String> arguments) {
    if (launcher == null) {
      return CliProcess.of(arguments.toArray(String[]::new));
    }
    List<String> command = new ArrayList<>(List.of(launcher.toAbsolutePath().toString()));
    command.addAll(arguments);
    return CliProcess.program(command.toArray(String[]::new));
  }
}
