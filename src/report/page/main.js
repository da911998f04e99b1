// The controls. What is shown follows from the selected variable, the search and the slider.

const MOST_LISTED = 200;

const data = JSON.parse(byId("data").textContent);
const graph = readGraph(data);
const colourings = [byGroup(graph.nodes), ...data.factors.map(byFactor)];
const picture = new Picture(byId("graph"), graph.strongest, select);
const table = new EdgeTable(byId("edges"), byId("more"), select);
const [search, slider] = [byId("search"), byId("threshold")];
let [selected, whole, part] = [null, graph.first, graph.first];

function select(node) {
  const isAllDrawn = whole === graph.first && whole.nodes.length === graph.nodes.length;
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
  const strong = (edges) => edges.filter((edge) => edge.size >= threshold && (!edge.evidence || byId(edge.evidence).checked));
  const [found, drawn, listed] = [matches(), strong(part.edges), strong((selected ?? graph).edges)];
  const marked = new Set(found ?? (selected ? [selected] : []));
  picture.show(part, drawn, marked, found ? null : selected, colourings[byId("colour").selectedIndex]);
  table.show(listed);
  showList(found, listed);
  byId("threshold-value").value = threshold.toFixed(3);
  const line = data.isPosterior ? "pair" : "edge";
  const of = (some, all, noun) => (some < all ? `${some.toLocaleString("en")} of ` : "") + counted(all, noun);
  const sizes = `${of(part.nodes.length, graph.nodes.length, "variable")}, ${of(drawn.length, graph.edges.length, line)}`;
  byId("showing").textContent =
    part !== whole ? `The neighbourhood of ${shortened(selected.name)}: ${sizes}.`
    : whole === graph.first && data.nHubs ? `The strongest part, around ${counted(data.nHubs, "hub")}: ${sizes}. Find or click a variable for its neighbourhood.`
    : `${sizes}. Click a variable for its neighbours.`;
  byId("table-note").textContent =
    of(listed.length, graph.edges.length, line) + (selected ? `, at ${shortened(selected.name)}` : "");
}

function showList(found, edges) {
  const strength = (node) => element("span", "number", node.strength.toFixed(2));
  let title, note, buttons;
  if (selected && !found) {
    const hidden = selected.edges.length - edges.length;
    title = selected.name;
    note = counted(selected.edges.length, "neighbour") + (hidden ? `, ${hidden} of them hidden` : "");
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

for (const own of document.querySelectorAll(".posterior")) if (!data.isPosterior) own.remove();
byId("factors").hidden = byId("colouring").hidden = !data.factors.length;
byId("loadings").append(...data.factors.map((loadings) => factorItem(loadings, graph.nodes, select)));
byId("colour").append(new Option(data.groups.length ? "group" : "nothing"), ...data.factors.map((_, k) => new Option(`factor ${k + 1}`)));
byId("extent").hidden = !graph.whole;
byId("extent").onclick = () => {
  whole = whole === graph.first ? graph.whole : graph.first;
  byId("extent").textContent = whole === graph.first ? "Show all" : "Show a part";
  select(null);
};
byId("save-svg").onclick = () => save("graph.svg", "image/svg+xml", asSvg(byId("graph")));
byId("save-csv").onclick = () => save("edges.csv", "text/csv", asCsv(table.sorted, data.isPosterior));
slider.max = graph.strongest;
for (const control of document.querySelectorAll("input, select")) control.oninput = update;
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
