// The page of `run`, `sim` and `check`: diagrams that zoom, pan and explain what is hovered over.

/* global Drawing, html, svg, pageData, showTooltip, hideTooltip */

const LONGEST_CHAIN = 12;

class DiagramPanel {
  /** @param {Diagram} diagram @param {HTMLElement} parent */
  constructor(diagram, parent) {
    this.diagram = diagram;
    this.canvas = svg("svg", { class: "diagram", role: "img", "aria-label": "Space-time diagram" });
    this.explanation = html("pre", { class: "explanation" });
    /** @type {number[]} */
    this.selected = [];
    this.drawing = new Drawing(diagram, { from: 0, until: 1 }, 1);
    parent.append(html("section", {}, [
      html("h2", {}, [diagram.title]),
      ...diagram.notes.map((note) => html("p", { class: "note" }, [note])),
      this.controls(),
      this.canvas,
      this.explanation,
    ]));
    this.listen();
    this.open(diagram.views[0]);
  }

  /** @returns {HTMLElement} */
  controls() {
    /** @type {(label: string, action: () => void) => HTMLElement} */
    const button = (label, action) => {
      const element = html("button", { type: "button" }, [label]);
      element.addEventListener("click", action);
      return element;
    };
    const kinds = [...new Set(this.diagram.messages.map((message) => message.kind))].sort();
    return html("div", { class: "controls" }, [
      ...this.diagram.views.map((view) => button(view.name, () => this.open(view))),
      button("zoom in", () => this.zoom(0.5, this.drawing.width / 2)),
      button("zoom out", () => this.zoom(2, this.drawing.width / 2)),
      html("span", { class: "legend" }, kinds.map((kind) => html("span", { class: kind }, [`― ${kind}`]))),
    ]);
  }

  /** @returns {void} */
  listen() {
    const canvas = this.canvas;
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(event.deltaY > 0 ? 1.25 : 0.8, event.clientX - canvas.getBoundingClientRect().left);
    }, { passive: false });
    canvas.addEventListener("pointerdown", (event) => {
      const operation = indexUnder(event, "operation");
      if (operation >= 0)
        this.select([operation]);
    });
    canvas.addEventListener("pointermove", (event) => {
      const text = event.buttons === 0 ? this.describe(event) : "";
      if (text)
        showTooltip(event, text);
      else
        hideTooltip();
      if (event.buttons === 1) {
        const shift = -event.movementX / this.drawing.scale;
        this.show(this.drawing.view.from + shift, this.drawing.view.until + shift);
      }
    });
    canvas.addEventListener("pointerleave", hideTooltip);
    window.addEventListener("resize", () => this.redraw());
  }

  /** @param {View} view @returns {void} */
  open(view) {
    this.show(view.from, view.until);
    this.select(view.operations);
  }

  /** @param {number[]} operations @returns {void} */
  select(operations) {
    this.selected = operations;
    this.explanation.textContent = operations.map((index) => this.explain(index)).join("\n");
    this.redraw();
  }

  /** @param {number} factor @param {number} x What stays in place. @returns {void} */
  zoom(factor, x) {
    const { from, until } = this.drawing.view;
    const pivot = this.drawing.timeAt(x);
    const span = (until - from) * factor;
    // Beyond these, doubles run out of digits.
    if (span > Math.max(1e-4, Math.abs(pivot) * 1e-9) && span < 1e12)
      this.show(pivot - (pivot - from) * factor, pivot + (until - pivot) * factor);
  }

  /** @returns {void} */
  redraw() {
    this.show(this.drawing.view.from, this.drawing.view.until);
  }

  /** @param {number} from @param {number} until @returns {void} */
  show(from, until) {
    this.drawing = new Drawing(this.diagram, { from, until }, Math.max(this.canvas.clientWidth, 200));
    this.canvas.setAttribute("height", String(this.drawing.height));
    const causes = this.selected.flatMap((index) => [...this.chainOf(index), ...this.awaitedBy(index)]);
    this.canvas.replaceChildren(...this.drawing.layers(this.selected, causes));
  }

  /**
   * The messages that led to an operation's end, each sent by the handler of the one before.
   * @param {number} operation
   * @returns {number[]}
   */
  chainOf(operation) {
    const chain = [];
    let index = this.diagram.operations[operation].ended_by;
    for (; index >= 0 && chain.length < LONGEST_CHAIN; index = this.diagram.messages[index].cause)
      chain.unshift(index);
    return chain;
  }

  /**
   * The STATE that a slow or stuck read had to wait out, if there was one.
   * @param {number} operation
   * @returns {number[]}
   */
  awaitedBy(operation) {
    const index = this.diagram.operations[operation].held_up_by;
    return index >= 0 ? [index] : [];
  }

  /** @param {number} operation @returns {string} */
  explain(operation) {
    const steps = this.chainOf(operation).map((index) => `\n  ${this.describeMessage(index)}`);
    const lead = steps.length > 0 ? "\nIt ended with the last message of this chain:" : "";
    const news = this.awaitedBy(operation).map((index) =>
      `\nIt had to wait until a quorum held the version in:\n  ${this.describeMessage(index)}`);
    return this.diagram.operations[operation].detail + news.join("") + lead + steps.join("");
  }

  /** @param {number} time @returns {string} */
  spell(time) {
    return `${Number(time.toFixed(3))}${this.diagram.unit}`;
  }

  /** @param {number} index @returns {string} */
  describeMessage(index) {
    const { label, from, to, sent, received } = this.diagram.messages[index];
    const fate = received === null ? "lost in a crash" : `received at ${this.spell(received)}`;
    const lanes = this.diagram.lanes;
    return `${label} from ${lanes[from]} to ${lanes[to]}, sent at ${this.spell(sent)}, ${fate}`;
  }

  /** @param {Event} event @returns {string} */
  describe(event) {
    const operation = indexUnder(event, "operation");
    if (operation >= 0)
      return this.explain(operation);
    const message = indexUnder(event, "message");
    if (message >= 0)
      return this.describeMessage(message);
    const crash = this.diagram.crashes[indexUnder(event, "crash")];
    return crash ? `${this.diagram.lanes[crash.lane]} crashes at ${this.spell(crash.time)}` : "";
  }
}

/** @param {Event} event @param {string} what @returns {number} -1 if there is none. */
function indexUnder(event, what) {
  const found = event.target instanceof Element && event.target.closest(`[data-${what}]`);
  return found ? Number(found.getAttribute(`data-${what}`)) : -1;
}

{
  const page = /** @type {{heading: string, summary: string, diagrams: Diagram[]}} */ (pageData());
  document.title = page.heading;
  document.body.append(
    html("h1", {}, [page.heading]),
    html("pre", {}, [page.summary]),
    html("p", { class: "note" },
      ["Scroll to zoom, drag to pan, hover for details, and click an operation to keep them."]));
  const panels = page.diagrams.map((diagram) => new DiagramPanel(diagram, document.body));
  // A scroll bar may have come since the first was drawn.
  panels.forEach((panel) => panel.redraw());
}
