// The colours of the nodes: by group, or by a factor that was taken out.

// Paul Tol's, as in the plots.
const GROUP_COLOURS = [
  "#332288", "#DDCC77", "#117733", "#CC6677", "#88CCEE", "#882255", "#44AA99", "#999933", "#AA4499", "#BBBBBB",
];
const COLOURS = { positive: "#0072b2", negative: "#d55e00", neutral: "#555555", ink: "#1d2329" };
const NAMED_FOR_A_FACTOR = 8;

// Keeps this share of a colour, and makes the rest white.
function tint(colour, share) {
  const channels = [1, 3, 5].map((at) => Math.round(255 - share * (255 - parseInt(colour.slice(at, at + 2), 16))));
  return `rgb(${channels.join(",")})`;
}

// A colouring has a colour and a share of it for each node, and keys to explain those.
function byGroup(nodes) {
  const sizes = new Map();
  for (const { group } of nodes) if (group !== undefined) sizes.set(group, (sizes.get(group) ?? 0) + 1);
  const names = [...sizes.keys()].sort().sort((a, b) => sizes.get(b) - sizes.get(a));
  const keys = new Map(names.map((name, rank) => [name, GROUP_COLOURS[rank % GROUP_COLOURS.length]]));
  return { keys, of: (node) => [keys.get(node.group) ?? COLOURS.neutral, 1] };
}

function byFactor(loadings) {
  const largest = loadings.reduce((most, value) => Math.max(most, Math.abs(value)), 1e-9);
  return {
    keys: new Map([[`loading ${signed(largest)}`, COLOURS.positive], [`loading ${signed(-largest)}`, COLOURS.negative]]),
    of: ({ index }) => [loadings[index] < 0 ? COLOURS.negative : COLOURS.positive, Math.abs(loadings[index]) / largest],
  };
}

function factorItem(loadings, nodes, select) {
  const share = loadings.reduce((sum, value) => sum + value * value, 0) / loadings.length;
  const top = [...nodes].sort((a, b) => Math.abs(loadings[b.index]) - Math.abs(loadings[a.index]));
  const button = (node) => nodeButton(node, select, " ", partialOf({ partial: loadings[node.index] }));
  return element("li", "", `${(100 * share).toFixed(1)}% of the variance: `, ...top.slice(0, NAMED_FOR_A_FACTOR).map(button));
}
