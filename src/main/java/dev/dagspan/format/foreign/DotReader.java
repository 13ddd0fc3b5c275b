package dev.dagspan.format.foreign;

import dev.dagspan.format.definition.Draft;
import dev.dagspan.format.definition.Field;
import dev.dagspan.format.definition.Node;
import dev.dagspan.format.definition.TaskDraft;
import dev.dagspan.format.definition.TaskGraph;
import dev.dagspan.format.definition.Vocabulary;
import dev.dagspan.format.foreign.DotAttributes.Attribute;
import dev.dagspan.format.syntax.Scalar;
import dev.dagspan.format.syntax.Unicode;
import dev.dagspan.format.text.Place;
import dev.dagspan.format.text.Quotes;
import dev.dagspan.format.text.UnreadableException;
import dev.dagspan.protocol.Limits;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Reads a Graphviz digraph: a node is a task, {@code a -> b} makes b wait for a, and attributes
 * give the fields.
 *
 * <p>The grammar is read here because JGraphT's importer (1.5.3) silently drops the edges of {@code
 * {a b} -> c} when a and b were named before, and tells no line for a node.
 */
public final class DotReader {
  private final DotLexer dot;
  private final Draft draft;
  private final TaskGraph graph;
  private final DotAttributes attributes;
  private final Deque<Scope> scopes = new ArrayDeque<>();
  private final Map<String, Set<Node>> subgraphs = new HashMap<>();
  private final Map<Field, Scalar> workflowFields = new EnumMap<>(Field.class);
  private final Map<Node, Map<Field, Scalar>> inherited = new LinkedHashMap<>();
  private final Map<Node, Map<Field, Scalar>> own = new HashMap<>();

  private long nodesHandled;

  /** The graph, or a subgraph that is open. */
  private static final class Scope {
    final Set<Node> members;

    /** Replaced and never changed, since the nodes made so far share it. */
    Map<Field, Scalar> nodeDefaults;

    /** What stands left of the arrow that was read last, until its right side has been read. */
    Collection<Node> tails = List.of();

    boolean isInEdge;

    Scope(Set<Node> members, Map<Field, Scalar> nodeDefaults) {
      this.members = members;
      this.nodeDefaults = nodeDefaults;
    }
  }

  private DotReader(DotLexer dot, Draft draft) {
    this.dot = dot;
    this.draft = draft;
    this.graph = draft.graph();
    this.attributes = new DotAttributes(draft.findings());
  }

  public static void read(Reader text, Draft draft) throws IOException {
    DotReader reader = new DotReader(new DotLexer(text), draft);
    reader.readGraph();
    reader.setFields();
  }

  private void readGraph() throws IOException {
    dot.accept("strict");
    if (dot.at("graph")) {
      throw undirected();
    }
    dot.expect("digraph");
    String name = dot.atId() ? dot.id("a name").text() : "";
    // Half of all graphs are called G, and they should not learn durations from each other.
    if (name.length() > 1) {
      draft.suggestName(Unicode.composed(name));
    }
    dot.expect("{");
    scopes.push(new Scope(new LinkedHashSet<>(), Map.of()));
    while (!scopes.isEmpty()) {
      step(scopes.element());
    }
    dot.accept(";");
    if (!dot.at("")) {
      throw dot.unexpected("nothing more after the graph");
    }
  }

  /** Reads a statement, or as much of one as comes before the next arrow or brace. */
  private void step(Scope scope) throws IOException {
    if (dot.atId()) {
      readNodesOrSetting(scope);
    } else if (dot.at("{") || dot.at("subgraph")) {
      openSubgraph(scope);
    } else if (scope.isInEdge) {
      throw dot.unexpected("a node after '->'");
    } else if (dot.accept("}")) {
      scopes.pop();
      if (!scopes.isEmpty()) {
        afterOperand(scopes.element(), scope.members, false);
      }
    } else if (dot.accept("node")) {
      Map<Field, Scalar> defaults = new EnumMap<>(Field.class);
      defaults.putAll(scope.nodeDefaults);
      defaults.putAll(attributes.fields(requiredAttributes(), Vocabulary.TASK));
      scope.nodeDefaults = defaults;
    } else if (dot.accept("edge")) {
      attributes.checkEdge(requiredAttributes());
    } else if (dot.accept("graph")) {
      setOnGraph(requiredAttributes());
    } else if (!dot.accept(";")) {
      throw dot.unexpected("a statement or '}'");
    }
  }

  private void readNodesOrSetting(Scope scope) throws IOException {
    Scalar first = dot.id("a node");
    if (!scope.isInEdge && dot.accept("=")) {
      setOnGraph(List.of(new Attribute(first, dot.id("a value"))));
      return;
    }
    List<Node> nodes = new ArrayList<>(List.of(node(first, scope)));
    while (dot.accept(",")) {
      nodes.add(node(dot.id("a node"), scope));
    }
    afterOperand(scope, nodes, true);
  }

  private Node node(Scalar id, Scope scope) throws IOException {
    while (dot.accept(":")) {
      dot.id("a port");
    }
    Node node = graph.mention(id);
    if (!node.isDefined()) {
      draft.values().id(id, "id");
      node = graph.define(node.id(), id.place());
      graph.checkFits();
      inherited.put(node, scope.nodeDefaults);
    }
    if (scopes.size() > 1) {
      scope.members.add(node);
    }
    return node;
  }

  private void openSubgraph(Scope outer) throws IOException {
    if (scopes.size() > Limits.NESTING) {
      throw new UnreadableException(
          dot.place(), "subgraphs are nested deeper than the limit of " + Limits.NESTING);
    }
    Set<Node> members =
        dot.accept("subgraph") && dot.atId()
            ? subgraphs.computeIfAbsent(dot.id("a name").text(), name -> new LinkedHashSet<>())
            : new LinkedHashSet<>();
    dot.expect("{");
    scopes.push(new Scope(members, outer.nodeDefaults));
  }

  /** Goes on after a list of nodes or a subgraph, which may stand on either side of an arrow. */
  private void afterOperand(Scope scope, Collection<Node> nodes, boolean isList)
      throws IOException {
    // A named subgraph can be named again and again, and costs its whole size each time.
    nodesHandled += nodes.size();
    if (nodesHandled > 3L * Limits.EDGES) {
      throw new UnreadableException(dot.place(), "the subgraphs repeat their nodes too often");
    }
    if (!isList && scopes.size() > 1) {
      scope.members.addAll(nodes);
    }
    for (Node tail : scope.tails) {
      nodes.forEach(head -> graph.link(head, tail));
    }
    if (dot.at("--")) {
      throw undirected();
    }
    boolean endsEdge = scope.isInEdge;
    scope.isInEdge = dot.accept("->");
    scope.tails = scope.isInEdge ? nodes : List.of();
    if (scope.isInEdge || !dot.at("[")) {
      return;
    }
    if (endsEdge) {
      attributes.checkEdge(requiredAttributes());
      return;
    }
    Place place = dot.place();
    Map<Field, Scalar> fields = attributes.fields(requiredAttributes(), Vocabulary.TASK);
    if (isList) {
      nodes.forEach(node -> merge(fields, own.computeIfAbsent(node, key -> noFields())));
    } else if (!fields.isEmpty()) {
      draft.findings().error(place, "attributes after a subgraph have no effect; use 'node [...]'");
    }
  }

  private void setOnGraph(List<Attribute> settings) {
    Map<Field, Scalar> fields = attributes.fields(settings, Vocabulary.WORKFLOW);
    if (scopes.size() == 1) {
      merge(fields, workflowFields);
    } else {
      fields.forEach(
          (field, value) ->
              draft.findings().error(value.place(), field + " cannot be set for a subgraph"));
    }
  }

  private List<Attribute> requiredAttributes() throws IOException {
    List<Attribute> list = new ArrayList<>();
    dot.expect("[");
    do {
      while (!dot.accept("]")) {
        Scalar name = dot.id("an attribute or ']'");
        dot.expect("=");
        list.add(new Attribute(name, dot.id("a value")));
        if (!dot.accept(",")) {
          dot.accept(";");
        }
      }
    } while (dot.accept("["));
    return list;
  }

  private void merge(Map<Field, Scalar> fields, Map<Field, Scalar> into) {
    fields.forEach(
        (field, value) -> {
          Scalar earlier = into.putIfAbsent(field, value);
          if (earlier != null && !earlier.text().equals(value.text())) {
            draft
                .findings()
                .error(
                    value.place(),
                    "%s is given twice, first as %s on line %s"
                        .formatted(field, Quotes.of(earlier.text()), earlier.place().line()));
          }
        });
  }

  private void setFields() {
    workflowFields.forEach(draft::set);
    inherited.forEach(
        (node, defaults) -> {
          Map<Field, Scalar> fields = noFields();
          fields.putAll(defaults);
          fields.putAll(own.getOrDefault(node, Map.of()));
          // Graphviz writes an empty value for an attribute that a node does not have.
          fields.values().removeIf(value -> value.text().isEmpty());
          int earlierErrors = draft.findings().errorCount();
          TaskDraft task = new TaskDraft(draft, node.place());
          fields.forEach(task::setFromText);
          task.finishAs(node);
          graph.checkFits();
          draft.findings().attributeSince(earlierErrors, node.id());
        });
  }

  private static Map<Field, Scalar> noFields() {
    return new EnumMap<>(Field.class);
  }

  private UnreadableException undirected() {
    return new UnreadableException(
        dot.place(), "an undirected graph does not say what comes first; use 'digraph' and '->'");
  }
}
