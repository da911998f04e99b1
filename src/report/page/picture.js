// The drawing, with panning and zooming.

const LONGEST_LABEL = 28;
// In a crowd, more names than this hide the edges. Zooming in brings out others.
const MOST_LABELS = 70;
const LABELS_IN_A_CROWD = 30;
const LABEL_HEIGHT = 14;
const ZOOM_STEP = 1.5;

class Picture {
  constructor(svg, strongest, select) {
    Object.assign(this, { svg, strongest, select, layouts: new WeakMap() });
    this.ruler = document.createElement("canvas").getContext("2d");
    this.ruler.font = "12px system-ui, sans-serif";
    this.resetView();
    this.followPointer();
    new ResizeObserver(() => this.redraw()).observe(svg);
  }

  resetView() {
    this.view = { x: 0, y: 0, scale: 1 };
  }

  // `marked` nodes stand out. With a `focus`, all but its edges and its neighbours fade.
  show(part, edges, marked, focus) {
    if (part !== this.part) this.resetView();
    if (!this.layouts.has(part)) this.layouts.set(part, arrange(part));
    Object.assign(this, { part, edges, marked, focus });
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
    const radius = Math.min(8, Math.max(3, 65 * Math.sqrt(view.scale / part.nodes.length)));
    const places = new Map();
    for (const [node, { x, y }] of this.layouts.get(part)) {
      places.set(node, {
        x: width / 2 + view.x + (x - 0.5) * view.scale * Math.min(0.82 * width, 1.5 * height),
        y: height / 2 + view.y + (y - 0.5) * view.scale * (height - 60),
      });
    }
    const isFaded = (edge) => focus && edge.source !== focus && edge.target !== focus;
    const lit = this.edges.filter((edge) => !isFaded(edge));
    const near = new Set(focus ? [focus, ...lit.map((edge) => otherEnd(edge, focus))] : part.nodes);
    const faintest = Math.min(0.17, 2.5 / Math.sqrt(this.edges.length));
    // Weakest first, so that the strong edges lie on top.
    const lines = [...lit, ...this.edges.filter(isFaded)].reverse().map((edge) => {
      const [a, b, share] = [places.get(edge.source), places.get(edge.target), edge.size / this.strongest];
      return shape("line", {
        x1: a.x, y1: a.y, x2: b.x, y2: b.y,
        class: signOf(edge),
        "stroke-width": 0.4 + 0.9 * radius * share,
        "stroke-opacity": isFaded(edge) ? faintest : (focus ? 0.75 : 1.3 * faintest) + 0.9 * share,
      }, shape("title", {}, `${edge.source.name} \u2013 ${edge.target.name}: ${signed(edge.partial)}`));
    });
    const circles = part.nodes.map((node) => {
      const { x, y } = places.get(node);
      const [kind, r] = marked.has(node) ? ["marked", radius + 2] : [near.has(node) ? "" : "faded", radius];
      return Object.assign(shape("circle", { cx: x, cy: y, r, class: kind }, shape("title", {}, node.name)), { node });
    });
    const named = new Set([...marked, ...near, ...(part.nodes.length <= MOST_LABELS ? part.nodes : [])]);
    this.svg.replaceChildren(...lines, ...circles, ...this.labels(named, places, radius, width, height));
  }

  // In order of importance, each name that finds a free side of its node.
  labels(named, places, radius, width, height) {
    const isInside = (box) => box.x >= 0 && box.y >= 0 && box.x + box.w <= width && box.y + box.h <= height;
    const meet = (a, b) => a.x < b.x + b.w && b.x < a.x + a.w && a.y < b.y + b.h && b.y < a.y + a.h;
    const dotAt = ({ x, y }) => ({ x: x - radius, y: y - radius, w: 2 * radius, h: 2 * radius });
    const dots = [...places.values()].map(dotAt).filter(isInside);
    const most = dots.length > MOST_LABELS && !this.focus ? LABELS_IN_A_CROWD : MOST_LABELS;
    const [taken, texts, gap, h] = [[], [], radius + 3, LABEL_HEIGHT];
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
      texts.push(shape("text", { x: box.x, y: box.y + h - 3 }, text));
    }
    return texts;
  }
}

function shortened(name) {
  const [letters, half] = [[...name], LONGEST_LABEL / 2];
  if (letters.length <= LONGEST_LABEL) return name;
  return [...letters.slice(0, half), "\u2026", ...letters.slice(1 - half)].join("");
}
