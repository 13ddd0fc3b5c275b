package dev.dagspan.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dagspan.protocol.Durations;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Help.Ansi;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.TypeConversionException;

/** The entry point: reads the arguments, runs one command, and exits with its code. */
public final class Main {
  private static final int HELP_WIDTH = 100;

  private Main() {}

  public static void main(String[] args) {
    // Libraries log to System.err, and nothing that they print may mix with the results.
    PrintStream log = new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8);
    System.setErr(log);
    System.setOut(log);
    // Spares picocli from loading converters that no option uses.
    System.setProperty("picocli.converters.excludes", "java.sql.*,java.time.*");
    System.exit(execute(Terminal.ofProcess(), args));
  }

  /** Runs a command line, and returns its exit code. */
  public static int execute(Terminal terminal, String... arguments) {
    String[] args = withHelpAsOption(arguments);
    boolean verbose = false;
    try {
      List<String> names = Commands.names();
      boolean named = args.length > 0 && names.contains(args[0]);
      CommandLine parser = parser(terminal, named ? List.of(args[0]) : names);
      ParseResult parsed = parser.parseArgs(args);
      if (CommandLine.printHelpIfRequested(parsed)) {
        return 0;
      }
      if (!parsed.hasSubcommand()) {
        parser.usage(terminal.err(), terminal.errHasColor() ? Ansi.ON : Ansi.OFF);
        return Errors.BAD_USAGE;
      }
      Subcommand command = (Subcommand) parsed.subcommand().commandSpec().userObject();
      verbose = command.verbose.length > 0;
      if (terminal.isOfProcess()) {
        Logging.configure(command.verbose.length);
      }
      int exitCode = command.call();
      // A full disk must not pass for a complete result. A reader that has left needs no message.
      return terminal.out().checkError() && exitCode == 0 ? Errors.FAILED : exitCode;
    } catch (Exception | Error e) {
      return Errors.report(e, terminal, verbose);
    } finally {
      terminal.out().flush();
      terminal.err().flush();
    }
  }

  static CommandLine parser(Terminal terminal, List<String> names) {
    CommandLine parser = new CommandLine(root());
    for (String name : names) {
      add(parser, name, Commands.load(name), terminal);
    }
    return parser
        .setOut(terminal.out())
        .setErr(terminal.err())
        .setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setUsageHelpWidth(HELP_WIDTH)
        .setUsageHelpLongOptionsMaxWidth(30)
        .setColorScheme(
            CommandLine.Help.defaultColorScheme(terminal.outHasColor() ? Ansi.ON : Ansi.OFF))
        .registerConverter(Duration.class, Main::duration);
  }

  private static void add(CommandLine parser, String name, Subcommand command, Terminal terminal) {
    command.attach(terminal);
    CommandLine subcommand = new CommandLine(command);
    subcommand
        .getCommandSpec()
        .usageMessage()
        .abbreviateSynopsis(true)
        .sortOptions(false)
        .descriptionHeading("%n")
        .parameterListHeading("%n")
        .optionListHeading("%nOptions:%n")
        .footerHeading("%nExamples:%n");
    parser.addSubcommand(name, subcommand);
  }

  private static CommandSpec root() {
    String version = Main.class.getPackage().getImplementationVersion();
    CommandSpec root =
        CommandSpec.create()
            .name("dagspan")
            .version("dagspan " + Objects.toString(version, "(unpackaged)"))
            .addOption(
                OptionSpec.builder("-h", "--help")
                    .usageHelp(true)
                    .description("Show this help. Each command has its own.")
                    .build())
            .addOption(
                OptionSpec.builder("-V", "--version")
                    .versionHelp(true)
                    .description("Show the version.")
                    .build());
    root.usageMessage()
        .customSynopsis("dagspan COMMAND [OPTIONS]")
        .descriptionHeading("%n")
        .description(
            "Runs workflow DAGs on Kafka, and finishes them as early as the workers allow.")
        .optionListHeading("%nOptions:%n")
        .commandListHeading("%nCommands:%n")
        .footerHeading("%nExamples:%n")
        .footer(
            "  dagspan run examples/hello.yaml",
            "  dagspan plan examples/etl.yaml -k 2",
            "  dagspan server --pool default=8",
            "",
            "Exit codes: 0 done, 1 the run or a service failed, 2 bad input or usage.");
    return root;
  }

  /** Reads {@code help plan} as {@code plan --help}. */
  private static String[] withHelpAsOption(String[] args) {
    if (args.length == 0 || !args[0].equals("help")) {
      return args;
    }
    return args.length == 1 ? new String[] {"--help"} : new String[] {args[1], "--help"};
  }

  private static Duration duration(String text) {
    try {
      return Durations.parse(text);
    } catch (IllegalArgumentException e) {
      throw new TypeConversionException("'" + text + "' " + e.getMessage());
    }
  }
}
