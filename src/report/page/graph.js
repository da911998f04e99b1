// The graph, and the parts of it that are small enough to draw.

// Beyond these, a picture is a hairball and arranging it takes seconds.
const MOST_NODES = 500;
const MOST_EDGES = 2500;
// A part of a larger graph is kept small enough for many of its names to show.
const NODES_OF_STRONGEST_PART = 200;
const NODES_AROUND_A_HUB = 25;
const NODES_OF_NEIGHBOURHOOD = 60;

function readGraph({ names, edges: rows }) {
  const nodes = names.map((name) => ({ name, edges: [], strength: 0 }));
  const edges = rows.map(([source, target, partial]) => {
    return { source: nodes[source], target: nodes[target], partial, size: Math.abs(partial) };
  });
  edges.sort((a, b) => b.size - a.size);
  for (const edge of edges) {
    for (const node of [edge.source, edge.target]) {
      node.edges.push(edge);
      node.strength += edge.size;
    }
  }
  nodes.sort((a, b) => b.strength - a.strength);
  return { nodes, edges, strongest: edges.length ? edges[0].size : 0 };
}

function otherEnd(edge, node) {
  return edge.source === node ? edge.target : edge.source;
}

// The strongest edges among the nodes, and every one at the centre.
function partOn(graph, nodes, centre) {
  const edges = graph.edges
    .filter((edge) => nodes.has(edge.source) && nodes.has(edge.target))
    .filter((edge, rank) => rank < MOST_EDGES || edge.source === centre || edge.target === centre);
  return { nodes: graph.nodes.filter((node) => nodes.has(node)), edges };
}

// All of the graph if it fits, else its linked variables, else what surrounds its strongest ones.
// The strongest edges would not do: in a large graph they are mostly lone pairs of near duplicates.
function overview(graph) {
  const linked = graph.nodes.filter((node) => node.edges.length);
  for (const nodes of [graph.nodes, linked]) {
    if (nodes.length <= MOST_NODES) return partOn(graph, new Set(nodes));
  }
  const [nodes, hubs] = [new Set(), []];
  const isEnd = (node) => node.edges.length === 1;
  for (const hub of linked.sort((a, b) => isEnd(a) - isEnd(b))) {
    const room = Math.min(NODES_AROUND_A_HUB, NODES_OF_STRONGEST_PART - nodes.size);
    if (room <= 1) break;
    if (nodes.has(hub)) continue;
    hubs.push(hub);
    for (const node of nearest(hub, room, room)) nodes.add(node);
  }
  return { ...partOn(graph, nodes), hubs };
}

function neighbourhood(graph, centre) {
  return partOn(graph, nearest(centre, MOST_NODES, NODES_OF_NEIGHBOURHOOD), centre);
}

// A variable and its neighbours, strongest first, and then the nearest others while there is room.
function nearest(centre, withNeighbours, withOthers) {
  const nodes = new Set([centre]);
  // A set's loop also visits what is added during it, so this is a breadth-first search.
  for (const node of nodes) {
    const room = node === centre ? withNeighbours : withOthers;
    for (const edge of node.edges) if (nodes.size < room) nodes.add(otherEnd(edge, node));
  }
  return nodes;
}
