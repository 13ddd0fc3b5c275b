package dev.dagspan.cli.plan;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dagspan.support.Cli;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.w3c.dom.Document;
import org.w3c.dom.Element;
import org.w3c.dom.Node;
import org.w3c.dom.NodeList;
import org.xml.sax.InputSource;

class DrawingsTest {
  private static final String MARKUP = "<script>\"&amp;\"]";

  @TempDir Path folder;
  private String file;

  @BeforeEach
  void writeWorkflow() throws IOException {
    String workflow =
        """
        name: a <b> & "c"
        tasks:
          - {id: '<script>"&amp;"]', duration: 2}
          - {id: slow, duration: 6, dependsOn: ['<script>"&amp;"]']}
          - {id: "quick\\u202e\\\\", duration: 4, pool: gpu, dependsOn: ['<script>"&amp;"]']}
        """;
    file = Files.writeString(folder.resolve("flow.yaml"), workflow).toString();
  }

  @Test
  void theSvgIsWellFormedAndKeepsIdsAsText() throws Exception {
    String text = Cli.run("plan", file, "--draw", "svg").out();

    Document svg =
        DocumentBuilderFactory.newDefaultInstance()
            .newDocumentBuilder()
            .parse(new InputSource(new StringReader(text)));

    assertThat(elements(svg, "script")).isEmpty();
    assertThat(elements(svg, "title").stream().map(Node::getTextContent))
        .contains("a <b> & \"c\"", MARKUP + ": 0 to 2 s", "slow: 2 to 8 s");
    assertThat(elements(svg, "g").stream().map(bar -> bar.getAttribute("class")))
        .containsExactly("critical", "critical", "task");
    assertThat(elements(svg, "rect").stream().skip(1).map(bar -> bar.getAttribute("width")))
        .containsExactly("250.00", "750.00", "500.00");
  }

  @Test
  void dotMarksTheCriticalPathAndCanBeReadAgain() throws IOException {
    String dot = Cli.run("plan", file, "--draw", "dot").out();
    Path again = Files.writeString(folder.resolve("again.dot"), dot);

    assertThat(dot.lines().filter(line -> line.contains("->") && line.contains("penwidth")))
        .singleElement()
        .asString()
        .contains("-> \"slow\"");
    assertThat(Cli.run("plan", again.toString(), "--json").json().get("schedule"))
        .hasToString(
            Cli.run("plan", file, "--json")
                .json()
                .get("schedule")
                .toString()
                // DOT cannot end a name with a single backslash.
                .replace("\\\\", "\\\\\\\\"));
  }

  @Test
  void mermaidMarksTheCriticalPathAndSpellsOutPunctuation() {
    assertThat(Cli.run("plan", file, "--draw", "mermaid").out())
        .isEqualTo(
            """
            flowchart LR
              classDef critical stroke:#c62828,stroke-width:3px
              t0["#60;script#62;#34;#38;amp#59;#34;#93;<br>2 s"]:::critical
              t1["slow<br>6 s"]:::critical
              t2["quick#8238;#92;<br>4 s"]
              t0 ==> t1
              t0 --> t2
            """);
  }

  @Test
  void theTerminalsChartNamesPoolsFitsItsWidthAndLetsNoIdSteer() {
    String out = Cli.with().env("COLUMNS", "50").run("plan", file).out();

    assertThat(out.lines().filter(line -> line.matches("(default|gpu) 0 .*")))
        .containsExactly(
            "default 0 |<script>#|slow#########################",
            "gpu 0               |quick?\\------------");
  }

  private static List<Element> elements(Document document, String name) {
    NodeList nodes = document.getElementsByTagName(name);
    return IntStream.range(0, nodes.getLength()).mapToObj(i -> (Element) nodes.item(i)).toList();
  }
}
