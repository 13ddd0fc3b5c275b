// Lays a graph out away from the page's thread, since a dense one can take seconds.
importScripts("/assets/lib/dagre.js");

/** @param {MessageEvent<LayoutRequest>} message */
self.onmessage = ({ data: request }) => {
  const graph = new dagre.graphlib.Graph();
  graph.setGraph({
    rankdir: request.direction,
    ranksep: request.rankGap,
    nodesep: request.nodeGap,
    edgesep: request.nodeGap / 4,
    marginx: 24,
    marginy: 24,
  });
  const names = Array.from({ length: request.count }, (_, node) => String(node));
  for (const name of names) graph.setNode(name, { width: request.width, height: request.height });
  for (const [from, to] of request.edges) graph.setEdge(names[from], names[to], {});
  dagre.layout(graph);
  /**
   * Where an edge leaves or enters a node, and a point straight beyond that.
   *
   * @param {number} node
   * @param {number} side 1 for the side that faces its dependents
   */
  const port = (node, side) => {
    const { x, y } = graph.node(names[node]);
    return [0, request.rankGap / 4].map((distance) =>
      request.direction === "LR"
        ? { x: x + side * (request.width / 2 + distance), y }
        : { x, y: y + side * (request.height / 2 + distance) },
    );
  };
  /** @type {Layout} */
  const layout = {
    width: graph.graph().width ?? 0,
    height: graph.graph().height ?? 0,
    nodes: names.map((name) => ({ x: graph.node(name).x, y: graph.node(name).y })),
    edges: request.edges.map(([from, to]) => [
      ...port(from, 1),
      ...graph.edge(names[from], names[to]).points.slice(1, -1),
      ...port(to, -1).reverse(),
    ]),
  };
  self.postMessage(layout);
};
