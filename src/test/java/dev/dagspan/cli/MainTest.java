package dev.dagspan.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dagspan.support.Cli;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class MainTest {
  static List<String> commands() {
    return Commands.names();
  }

  @ParameterizedTest
  @MethodSource("commands")
  void everyCommandHasHelpWithExamples(String command) {
    Cli.Result help = Cli.run(command, "--help");

    assertThat(help.exit()).isZero();
    assertThat(help.out()).containsSubsequence("Examples:", "dagspan " + command);
    assertThat(Cli.run("help", command)).isEqualTo(help);
  }

  @ParameterizedTest
  @MethodSource("commands")
  void theManualNamesEveryOption(String command) throws IOException {
    String manual = Files.readString(Path.of("docs/cli.md"));
    String help = Cli.run(command, "--help").out();

    assertThat(manual).contains("`" + command);
    assertThat(Pattern.compile("--[a-z][a-z-]+").matcher(help).results().map(MatchResult::group))
        .filteredOn(option -> !manual.contains(option))
        .isEmpty();
  }

  @Test
  void withNoCommandItListsThemAsBadUsage() {
    Cli.Result result = Cli.run();

    assertThat(result.exit()).isEqualTo(2);
    assertThat(result.out()).isEmpty();
    assertThat(result.err()).contains(commands());
  }

  @Test
  void aMisspeltCommandGetsASuggestion() {
    Cli.Result result = Cli.run("valdate", "x.yaml");

    assertThat(result.exit()).isEqualTo(2);
    assertThat(result.err())
        .startsWith("dagspan: Unknown command: 'valdate'. Did you mean validate");
  }

  @Test
  void aBadValueNamesItsOptionAndStaysText() {
    Cli.Result result = Cli.run("server", "--lease", "soon\u001b[2J");

    assertThat(result.exit()).isEqualTo(2);
    assertThat(result.err())
        .contains("--lease", "soon\\u001b[2J")
        .doesNotContain("\u001b", "\tat ");
  }

  @Test
  void completionKnowsTheCommandsAndTheirOptions() {
    assertThat(Cli.run("completion").out()).contains(commands()).contains("--bootstrap-server");
  }

  @Test
  void safeTextSpellsOutWhatSteersATerminal() {
    String reversal = String.valueOf((char) 0x202e);

    assertThat(Terminal.safe("é\n\u009b" + reversal + "日本")).isEqualTo("é\\n\\u009b\\u202e日本");
    assertThat(Terminal.safeLines("a\r\n\tb\rc")).isEqualTo("a\n\tb\\rc");
  }
}
