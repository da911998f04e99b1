// The graph, and the parts of it that are drawn. A part has a place for each of its nodes.

// A neighbourhood is kept small enough for its names to show.
const MOST_NEIGHBOURS = 500;
const NODES_OF_NEIGHBOURHOOD = 60;

function readGraph(data) {
  const nodes = data.names.map((name, index) => ({ name, index, group: data.groups[index], edges: [], strength: 0 }));
  const edges = data.edges.map(([source, target, partial, probability, lower, upper, evidence]) => {
    const size = Math.abs(partial);
    return { source: nodes[source], target: nodes[target], partial, size, probability, lower, upper, evidence };
  });
  edges.sort((a, b) => b.size - a.size);
  for (const edge of edges) {
    for (const node of [edge.source, edge.target]) {
      node.edges.push(edge);
      node.strength += edge.size;
    }
  }
  const placed = (rows) => rows && partOn(edges, new Map(rows.map(([index, x, y]) => [nodes[index], { x, y: -y }])));
  return {
    nodes: [...nodes].sort((a, b) => b.strength - a.strength),
    edges,
    strongest: edges[0]?.size || 1e-9,
    first: placed(data.first),
    whole: placed(data.whole),
  };
}

function otherEnd(edge, node) {
  return edge.source === node ? edge.target : edge.source;
}

// With the places scaled to the unit square.
function partOn(edges, places) {
  for (const axis of ["x", "y"]) {
    const values = [...places.values()].map((place) => place[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    for (const place of places.values()) place[axis] = high > low ? (place[axis] - low) / (high - low) : 0.5;
  }
  const nodes = [...places.keys()].sort((a, b) => b.strength - a.strength);
  return { nodes, places, edges: edges.filter((edge) => places.has(edge.source) && places.has(edge.target)) };
}

// A variable with its neighbours in a ring around it, and the nearest others in further rings.
function neighbourhood(graph, centre) {
  const [places, seen] = [new Map(), new Set([centre])];
  for (let ring = [centre], radius = 0; ring.length; radius++) {
    const [next, room] = [[], radius ? NODES_OF_NEIGHBOURHOOD : MOST_NEIGHBOURS];
    ring.forEach((node, rank) => {
      const angle = (2 * Math.PI * (rank + 0.5)) / ring.length;
      places.set(node, { x: radius * Math.cos(angle), y: radius * Math.sin(angle) });
      for (const edge of node.edges.filter(({ evidence }) => evidence !== "absent")) {
        const other = otherEnd(edge, node);
        if (seen.size < room && !seen.has(other)) next.push(other) && seen.add(other);
      }
    });
    ring = next;
  }
  return partOn(graph.edges, places);
}
