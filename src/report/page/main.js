// The controls. What is shown follows from the selected variable, the search and the slider.

const MOST_LISTED = 200;

const graph = readGraph(JSON.parse(byId("data").textContent));
const whole = overview(graph);
const picture = new Picture(byId("graph"), graph.strongest, select);
const table = new EdgeTable(byId("edges"), byId("more"), select);
const [search, slider] = [byId("search"), byId("threshold")];
let [selected, part] = [null, whole];

function select(node) {
  const isAllDrawn = whole.nodes.length === graph.nodes.length && whole.edges.length === graph.edges.length;
  [selected, part] = [node, !node || isAllDrawn ? whole : neighbourhood(graph, node)];
  search.value = "";
  update();
}

// The variables whose names hold the search's text, with an exact match first.
function matches() {
  const text = search.value.trim().toLowerCase();
  if (!text) return null;
  const found = graph.nodes.filter((node) => node.name.toLowerCase().includes(text));
  const closeness = ({ name }) => (name === search.value) + (name.toLowerCase() === text);
  return found.sort((a, b) => closeness(b) - closeness(a));
}

function update() {
  const threshold = Number(slider.value);
  const strong = (edges) => edges.filter((edge) => edge.size >= threshold);
  const [found, drawn, listed] = [matches(), strong(part.edges), strong((selected ?? graph).edges)];
  picture.show(part, drawn, new Set(found ?? (selected ? [selected] : [])), found ? null : selected);
  table.show(listed);
  showList(found, listed);
  byId("threshold-value").value = threshold.toFixed(3);
  const of = (some, all, noun) => (some < all ? `${some.toLocaleString("en")} of ` : "") + counted(all, noun);
  const sizes = `${of(part.nodes.length, graph.nodes.length, "variable")}, ${of(drawn.length, graph.edges.length, "edge")}`;
  const around = whole.hubs ? `, around ${counted(whole.hubs.length, "hub")}` : "";
  byId("showing").textContent =
    part !== whole ? `The neighbourhood of ${shortened(selected.name)}: ${sizes}.`
    : whole.edges.length < graph.edges.length ? `The strongest part${around}: ${sizes}. Find or click a variable for its neighbourhood.`
    : `${sizes}. Click a variable for its neighbours.`;
  byId("table-note").textContent =
    of(listed.length, graph.edges.length, "edge") + (selected ? `, at ${shortened(selected.name)}` : "");
}

function showList(found, edges) {
  const strength = (node) => element("span", "number", node.strength.toFixed(2));
  let title, note, buttons;
  if (selected && !found) {
    const hidden = selected.edges.length - edges.length;
    title = selected.name;
    note = counted(selected.edges.length, "neighbour") + (hidden ? `, ${hidden} of them hidden as weak` : "");
    buttons = edges.map((edge) => nodeButton(otherEnd(edge, selected), select, partialOf(edge)));
  } else {
    const nodes = found ?? graph.nodes;
    title = found ? `${counted(found.length, "variable")} found` : "Variables";
    note = `${nodes.length > MOST_LISTED ? `The first ${MOST_LISTED} by` : "By"} strength: the sum of their absolute partial correlations`;
    buttons = nodes.slice(0, MOST_LISTED).map((node) => nodeButton(node, select, strength(node)));
  }
  byId("list-title").textContent = title;
  byId("list-note").textContent = note;
  byId("list").replaceChildren(...buttons.map((button) => element("li", "", button)));
}

slider.max = graph.strongest;
slider.oninput = search.oninput = update;
search.onkeydown = (event) => {
  const first = matches()?.[0];
  if (event.key === "Enter" && first) select(first);
};
document.onkeydown = (event) => {
  if (event.key === "Escape") select(null);
};
byId("zoom-in").onclick = () => picture.zoom(ZOOM_STEP);
byId("zoom-out").onclick = () => picture.zoom(1 / ZOOM_STEP);
byId("reset").onclick = () => {
  slider.value = 0;
  picture.resetView();
  select(null);
};
// A notebook's frame may not use the clipboard's newer interface. If this fails too, the text is selected.
byId("copy").onclick = () => {
  getSelection().selectAllChildren(byId("method"));
  document.execCommand("copy");
};
update();
