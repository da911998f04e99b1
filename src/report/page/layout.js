// Where the nodes go: the same places on every visit, scaled to the unit square.

const LAYOUT_STEPS = 250;
const SPACING_STEPS = 40;
// Keeps separate components from flying apart.
const GRAVITY = 0.6;
// Among more nodes than this there is no room to keep them off the edges.
const MOST_CLEARED = 60;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

function arrange({ nodes, edges }) {
  const ends = new Set(edges.flatMap((edge) => [edge.source, edge.target]));
  const places = new Map();
  for (const node of ends) {
    const [radius, angle] = [Math.sqrt(places.size + 0.5), places.size * GOLDEN_ANGLE];
    places.set(node, { x: radius * Math.cos(angle), y: radius * Math.sin(angle), dx: 0, dy: 0 });
  }
  const points = [...places.values()];
  if (points.length) {
    const [links, room] = [springs(edges, places), 1 / Math.sqrt(points.length)];
    relax(points, links);
    fillDisc(points);
    for (let step = 0; step < SPACING_STEPS; step++) {
      spaceOut(points, 1.3 * room);
      if (points.length <= MOST_CLEARED) clearEdges(points, links, 0.35 * room);
    }
  }
  // Variables with no edge go in rows below the rest.
  const isolated = nodes.filter((node) => !ends.has(node));
  const perRow = Math.min(isolated.length, Math.max(6, Math.ceil(2 * Math.sqrt(nodes.length))));
  const top = Math.max(0, ...points.map((point) => point.y));
  isolated.forEach((node, index) => {
    const x = (2 * (index % perRow) + 1) / perRow - 1;
    places.set(node, { x, y: top + (1 + Math.floor(index / perRow)) * Math.min(0.2, 2 / perRow) });
  });
  for (const axis of ["x", "y"]) {
    const values = [...places.values()].map((place) => place[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    for (const place of places.values()) place[axis] = high > low ? (place[axis] - low) / (high - low) : 0.5;
  }
  return places;
}

// Squaring lets the strong edges gather their groups, against the many weak ones between groups.
function springs(edges, places) {
  const strong = edges[Math.floor(edges.length / 10)].size || 1;
  return edges.map((edge) => {
    const stiffness = 0.01 + Math.min(2, edge.size / strong) ** 2;
    return { a: places.get(edge.source), b: places.get(edge.target), stiffness };
  });
}

// Fruchterman and Reingold's forces, with steps that shrink to nothing.
function relax(points, links) {
  for (let step = 0; step < LAYOUT_STEPS; step++) {
    for (const point of points) [point.dx, point.dy] = [-GRAVITY * point.x, -GRAVITY * point.y];
    for (let i = 0; i < points.length; i++) {
      for (let j = 0; j < i; j++) {
        const a = points[i], b = points[j];
        push(a, b, 1 / ((a.x - b.x) ** 2 + (a.y - b.y) ** 2 + 1e-6));
      }
    }
    for (const { a, b, stiffness } of links) push(a, b, -2 * stiffness * Math.hypot(a.x - b.x, a.y - b.y));
    const longest = 0.3 * Math.sqrt(points.length) * (1 - step / LAYOUT_STEPS) ** 3;
    for (const point of points) {
      const share = Math.min(1, longest / Math.hypot(point.dx, point.dy));
      point.x += share * point.dx;
      point.y += share * point.dy;
    }
  }
}

function push(a, b, factor) {
  const dx = factor * (a.x - b.x), dy = factor * (a.y - b.y);
  a.dx += dx; a.dy += dy; b.dx -= dx; b.dy -= dy;
}

// Evening out the distances from the centre lets the core fill the picture.
function fillDisc(points) {
  const radius = (point) => Math.hypot(point.x, point.y) + 1e-12;
  [...points].sort((a, b) => radius(a) - radius(b)).forEach((point, rank) => {
    const factor = Math.sqrt((rank + 0.5) / points.length) / radius(point);
    point.x *= factor;
    point.y *= factor;
  });
}

function spaceOut(points, gap) {
  for (const point of points) point.dx = point.dy = 0;
  for (let i = 0; i < points.length; i++) {
    for (let j = 0; j < i; j++) {
      const a = points[i], b = points[j];
      const apart = Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2) + 1e-12;
      if (apart < gap) push(a, b, 0.3 * (gap / apart - 1));
    }
  }
  for (const point of points) {
    point.x += point.dx;
    point.y += point.dy;
  }
}

// An edge that runs under a node would seem to end there.
function clearEdges(points, links, gap) {
  for (const { a, b } of links) {
    const x = b.x - a.x, y = b.y - a.y;
    for (const point of points) {
      const along = ((point.x - a.x) * x + (point.y - a.y) * y) / (x * x + y * y);
      if (!(along > 0.05 && along < 0.95)) continue;
      const dx = point.x - a.x - along * x, dy = point.y - a.y - along * y;
      const factor = 0.3 * Math.max(0, gap / (Math.hypot(dx, dy) + 1e-12) - 1);
      point.x += factor * dx;
      point.y += factor * dy;
    }
  }
}
