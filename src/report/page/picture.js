// The drawing, with panning and zooming.

const LONGEST_LABEL = 28;
// In a crowd, more names than this hide the edges. Zooming in brings out others.
const MOST_LABELS = 70;
const LABELS_IN_A_CROWD = 30;
const LABEL_HEIGHT = 14;
const ZOOM_STEP = 1.5;
// Up to this many nodes with names of up to so many letters hold them inside.
const MOST_HOLDING = 60;
const SHORT_NAME = 5;
const DASHES = { inconclusive: "6 4", absent: "1 5" };
const MOST_KEYS = 20;

class Picture {
  constructor(svg, strongest, select) {
    Object.assign(this, { svg, strongest, select });
    this.ruler = document.createElement("canvas").getContext("2d");
    this.ruler.font = "12px sans-serif";
    this.resetView();
    this.followPointer();
    new ResizeObserver(() => this.redraw()).observe(svg);
  }

  resetView() {
    this.view = { x: 0, y: 0, scale: 1 };
  }

  // `marked` nodes stand out. With a `focus`, all but its edges and its neighbours fade.
  show(part, edges, marked, focus, colouring) {
    if (part !== this.part) this.resetView();
    Object.assign(this, { part, edges, marked, focus, colouring });
    this.redraw();
  }

  // About a point that is given from the picture's centre.
  zoom(factor, x = 0, y = 0) {
    const { view } = this;
    const scale = Math.min(30, Math.max(0.5, view.scale * factor));
    const ratio = scale / view.scale;
    this.view = { x: x + (view.x - x) * ratio, y: y + (view.y - y) * ratio, scale };
    this.redraw();
  }

  followPointer() {
    const { svg } = this;
    let last, travelled;
    svg.onpointerdown = (event) => ([last, travelled] = [event, 0]);
    svg.onpointermove = (event) => {
      if (!last || !event.buttons) return;
      const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
      [last, travelled] = [event, travelled + Math.hypot(dx, dy)];
      if (travelled < 5) return;
      svg.setPointerCapture(event.pointerId);
      this.view.x += dx;
      this.view.y += dy;
      this.redraw();
    };
    svg.onclick = (event) => {
      if (!(travelled >= 5)) this.select(event.target.node ?? null);
      [last, travelled] = [null, 0];
    };
    // A plain wheel scrolls the page. Browsers report a pinch as the wheel with Ctrl.
    svg.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const box = svg.getBoundingClientRect();
      const [x, y] = [event.clientX - box.x - box.width / 2, event.clientY - box.y - box.height / 2];
      this.zoom(Math.exp(-event.deltaY / 300), x, y);
    }, { passive: false });
  }

  redraw() {
    if (!this.part) return;
    const { part, view, focus, marked } = this;
    const { width, height } = this.svg.getBoundingClientRect();
    const dot = Math.min(8, Math.max(1.5, (part.nodes.length > MOST_LABELS ? 58 : 80) * Math.sqrt(view.scale / part.nodes.length)));
    const holdsNames = part.nodes.length <= MOST_HOLDING && part.nodes.every(({ name }) => name.length <= SHORT_NAME);
    const radius = holdsNames ? Math.min(22, (0.19 * height) / Math.sqrt(part.nodes.length)) : dot;
    const places = new Map();
    for (const [node, { x, y }] of part.places) {
      places.set(node, {
        x: width / 2 + view.x + (x - 0.5) * view.scale * Math.min(0.82 * width, 1.5 * height),
        y: height / 2 + view.y + (y - 0.5) * view.scale * (height - 60),
      });
    }
    const isFaded = (edge) => focus && edge.source !== focus && edge.target !== focus;
    const lit = this.edges.filter((edge) => !isFaded(edge));
    const near = new Set(focus ? [focus, ...lit.map((edge) => otherEnd(edge, focus))] : part.nodes);
    const lengthOf = ({ source, target }) => {
      return Math.hypot(places.get(source).x - places.get(target).x, places.get(source).y - places.get(target).y);
    };
    const typical = this.edges.map(lengthOf).sort((a, b) => a - b)[this.edges.length >> 1];
    const faintest = Math.min(0.12, 2.5 / Math.sqrt(this.edges.length));
    // Weakest first, so that the strong edges lie on top.
    const lines = [...lit, ...this.edges.filter(isFaded)].reverse().map((edge) => {
      const [a, b, share] = [places.get(edge.source), places.get(edge.target), edge.size / this.strongest];
      let opacity = edge.evidence ? 0.15 + 0.85 * edge.probability : Math.min(1, 0.06 + (1.5 * share) ** 1.3);
      // In a crowd, the long edges would hide the structure that the short ones show.
      if (part.nodes.length > MOST_LABELS) opacity *= Math.min(1, Math.max(faintest, (2 * typical) / lengthOf(edge)) || 1);
      if (focus) opacity = isFaded(edge) ? Math.min(opacity, faintest) : edge.evidence ? opacity : 0.9;
      const isAbsent = edge.evidence === "absent";
      const verdict = edge.evidence ? `; ${edge.evidence}, probability ${edge.probability.toFixed(2)}` : "";
      return shape("line", {
        x1: a.x, y1: a.y, x2: b.x, y2: b.y,
        stroke: isAbsent ? COLOURS.neutral : COLOURS[signOf(edge)],
        "stroke-width": (isAbsent ? 1 : 0.5) + 1.3 * dot * share,
        "stroke-opacity": isAbsent && !isFaded(edge) ? 0.6 : opacity,
        "stroke-dasharray": DASHES[edge.evidence] ?? "none",
      }, shape("title", {}, `${edge.source.name} \u2013 ${edge.target.name}: ${signed(edge.partial)}${verdict}`));
    });
    const circles = part.nodes.map((node) => {
      const [{ x, y }, [colour, share]] = [places.get(node), this.colouring.of(node)];
      // Pale enough for black letters.
      const depth = (holdsNames ? (this.colouring.keys.size ? 0.45 : 0.08) : 1) * (near.has(node) ? 1 : 0.25);
      const look = marked.has(node)
        ? { r: radius + 2, fill: "#f0c000", stroke: COLOURS.ink }
        : { r: radius, fill: tint(colour, share * depth), stroke: tint(colour, near.has(node) ? 1 : 0.3) };
      return Object.assign(shape("circle", { cx: x, cy: y, ...look }, shape("title", {}, node.name)), { node });
    });
    const named = new Set([...marked, ...near, ...(part.nodes.length <= MOST_LABELS ? part.nodes : [])]);
    const labels = holdsNames ? this.inside(places, radius) : this.labels(named, places, radius, width, height);
    this.svg.replaceChildren(...lines, ...circles, ...labels, ...this.keys());
  }

  // In the largest font in which every name fits its node.
  inside(places, radius) {
    const widest = Math.max(18, ...[...places.keys()].map(({ name }) => this.ruler.measureText(name).width));
    const style = { "font-size": Math.min(0.75, (12 * 1.7) / widest) * radius, "text-anchor": "middle", dy: "0.35em" };
    return [...places].map(([node, { x, y }]) => shape("text", { x, y, ...style }, node.name));
  }

  // They are part of the figure, so that a saved one explains itself.
  keys() {
    return [...this.colouring.keys].slice(0, MOST_KEYS).flatMap(([name, fill], row) => [
      shape("rect", { x: 10, y: 6 + 17 * row, width: 11, height: 11, rx: 5.5, fill }),
      shape("text", { x: 26, y: 16 + 17 * row }, shortened(name)),
    ]);
  }

  // In order of importance, each name that finds a free side of its node.
  labels(named, places, radius, width, height) {
    const isInside = (box) => box.x >= 0 && box.y >= 0 && box.x + box.w <= width && box.y + box.h <= height;
    const meet = (a, b) => a.x < b.x + b.w && b.x < a.x + a.w && a.y < b.y + b.h && b.y < a.y + a.h;
    const dotAt = ({ x, y }) => ({ x: x - radius, y: y - radius, w: 2 * radius, h: 2 * radius });
    const dots = [...places.values()].map(dotAt).filter(isInside);
    const most = dots.length > MOST_LABELS && !this.focus ? LABELS_IN_A_CROWD : MOST_LABELS;
    const [taken, texts, gap, h] = [[], [], radius + 3, LABEL_HEIGHT];
    const halo = { stroke: "white", "stroke-width": 3, "stroke-linejoin": "round", "paint-order": "stroke" };
    for (const node of named) {
      if (texts.length >= most) break;
      if (!places.has(node) || !isInside(dotAt(places.get(node)))) continue;
      const { x, y } = places.get(node);
      const text = shortened(node.name);
      const w = this.ruler.measureText(text).width;
      const sides = [[-w / 2, -gap - h], [-w / 2, gap], [gap, -h / 2], [-gap - w, -h / 2]]
        .map(([dx, dy]) => ({ x: x + dx, y: y + dy, w, h }))
        .filter((box) => isInside(box) && !taken.some((other) => meet(box, other)));
      const box = sides.find((side) => !dots.some((dot) => meet(side, dot))) ?? sides[0];
      if (!box) continue;
      taken.push(box);
      texts.push(shape("text", { x: box.x, y: box.y + h - 3, ...halo }, text));
    }
    return texts;
  }
}

function shortened(name) {
  const [letters, half] = [[...name], LONGEST_LABEL / 2];
  if (letters.length <= LONGEST_LABEL) return name;
  return [...letters.slice(0, half), "\u2026", ...letters.slice(1 - half)].join("");
}
