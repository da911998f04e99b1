// Making elements. Names only ever enter the page as text nodes, so none can become markup.

const byId = (id) => document.getElementById(id);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function shape(tag, attributes, ...children) {
  const made = document.createElementNS(byId("graph").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

const signOf = (edge) => (edge.partial < 0 ? "negative" : "positive");
const signed = (value) => (value < 0 ? "\u2212" : "+") + Math.abs(value).toFixed(3);
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

function partialOf(edge) {
  return element("span", `number ${signOf(edge)}`, signed(edge.partial));
}

function nodeButton(node, select, ...details) {
  const button = element("button", "", element("span", "name", node.name), ...details);
  button.onclick = () => select(node);
  return button;
}
