// The figure as SVG and the table as CSV.

function save(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

function asSvg(svg) {
  const [copy, { width, height }] = [svg.cloneNode(true), svg.getBoundingClientRect()];
  for (const [name, value] of Object.entries({ width, height, viewBox: `0 0 ${width} ${height}` })) {
    copy.setAttribute(name, value);
  }
  return new XMLSerializer().serializeToString(copy);
}

function asCsv(edges, isPosterior) {
  // An apostrophe keeps a spreadsheet from running a name as a formula.
  const quoted = ({ name }) => `"${name.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;
  const more = isPosterior ? ["probability", "lower", "upper", "evidence"] : [];
  const row = (edge) => [quoted(edge.source), quoted(edge.target), edge.partial, ...more.map((name) => edge[name])];
  return [["source", "target", "partial_correlation", ...more], ...edges.map(row)].join("\n") + "\n";
}
