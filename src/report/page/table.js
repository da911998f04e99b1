// The table of edges. It sorts all of them, and makes rows a page at a time.

const ROWS_IN_A_PAGE = 200;

class EdgeTable {
  constructor(table, more, select) {
    Object.assign(this, { table, more, select, column: "size", direction: -1 });
    this.collator = new Intl.Collator("en", { numeric: true });
    more.onclick = () => this.addPage();
    for (const button of table.tHead.querySelectorAll("button")) {
      button.onclick = () => {
        const { column } = button.dataset;
        const first = column === "source" || column === "target" ? 1 : -1;
        this.direction = column === this.column ? -this.direction : first;
        this.column = column;
        this.show(this.edges);
      };
    }
  }

  show(edges) {
    const { column, direction, table } = this;
    const compare = (a, b) => (typeof a === "number" ? a - b : this.collator.compare(a.name ?? a, b.name ?? b));
    this.edges = edges;
    this.sorted = [...edges].sort((a, b) => direction * compare(a[column], b[column]));
    for (const button of table.tHead.querySelectorAll("button")) {
      const order = direction > 0 ? "ascending" : "descending";
      button.parentNode.setAttribute("aria-sort", button.dataset.column === column ? order : "none");
    }
    table.tBodies[0].replaceChildren();
    this.addPage();
  }

  addPage() {
    const body = this.table.tBodies[0];
    for (const edge of this.sorted.slice(body.rows.length, body.rows.length + ROWS_IN_A_PAGE)) {
      const ends = [edge.source, edge.target].map((node) => nodeButton(node, this.select));
      const cells = [...ends, partialOf(edge), element("span", "number", edge.size.toFixed(3))];
      if (edge.evidence) {
        const interval = `${signed(edge.lower)} to ${signed(edge.upper)}`;
        cells.push(...[interval, edge.probability.toFixed(3), edge.evidence].map((text) => element("span", "number", text)));
      }
      body.append(element("tr", "", ...cells.map((cell) => element("td", "", cell))));
    }
    this.more.hidden = body.rows.length >= this.sorted.length;
  }
}
