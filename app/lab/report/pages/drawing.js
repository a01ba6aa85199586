// Draws the visible part of a space-time diagram: time runs right, and each process has a lane.

/* global svg */
/* exported Drawing */

/**
 * The fields are those of diagram.hpp.
 * @typedef {{lane: number, from: number, until: number, kind: string, label: string,
 *   detail: string, is_open: boolean, is_conflict: boolean, ended_by: number,
 *   held_up_by: number}} Operation
 * @typedef {{from: number, to: number, sent: number, received: number | null, kind: string,
 *   label: string, cause: number}} Message
 * @typedef {{lane: number, time: number}} Crash
 * @typedef {{name: string, from: number, until: number, operations: number[]}} View
 * @typedef {{title: string, notes: string[], unit: string, lanes: string[],
 *   operations: Operation[], messages: Message[], crashes: Crash[], views: View[]}} Diagram
 */

const LABEL_WIDTH = 64;
const AXIS_HEIGHT = 30;
/** Past this many, messages merge into one path for each kind, and cannot be hovered over. */
const MOST_SINGLE_MESSAGES = 2500;

class Drawing {
  /**
   * @param {Diagram} diagram
   * @param {{from: number, until: number}} view
   * @param {number} width
   */
  constructor(diagram, view, width) {
    this.diagram = diagram;
    this.view = view;
    this.width = width;
    const roomy = diagram.messages.length > 0 ? 72 : 44;
    this.laneHeight = Math.max(4, Math.min(roomy, 520 / Math.max(diagram.lanes.length, 1)));
    this.height = AXIS_HEIGHT + diagram.lanes.length * this.laneHeight;
    this.scale = (width - LABEL_WIDTH) / (view.until - view.from);
  }

  /** @param {number} time @returns {number} */
  x(time) {
    return LABEL_WIDTH + (time - this.view.from) * this.scale;
  }

  /** @param {number} x @returns {number} */
  timeAt(x) {
    return this.view.from + (x - LABEL_WIDTH) / this.scale;
  }

  /** @param {number} lane @returns {number} */
  y(lane) {
    return AXIS_HEIGHT + (lane + 0.5) * this.laneHeight;
  }

  /** @param {number} from @param {number} until @returns {boolean} */
  shows(from, until) {
    return until >= this.view.from && from <= this.view.until;
  }

  /**
   * @param {number[]} selected Operations to stress.
   * @param {number[]} causes Messages to stress.
   * @returns {SVGElement[]}
   */
  layers(selected, causes) {
    return [
      this.axis(),
      this.lanes(),
      this.messages(),
      this.operations(selected),
      svg("g", {}, causes.map((index) => this.message(index, " cause"))),
      this.crashes(),
      this.laneNames(),
    ];
  }

  /** @returns {SVGElement} */
  axis() {
    const least = ["line", "event"].includes(this.diagram.unit) ? 1 : 0;
    const rough = Math.max(least, 90 / this.scale);
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = ([1, 2, 5].find((factor) => factor * power >= rough) || 10) * power;
    const group = svg("g");
    for (let tick = Math.max(least, Math.ceil(this.view.from / step)); tick * step <= this.view.until; tick++) {
      const x = this.x(tick * step);
      const number = Number((tick * step).toPrecision(12));
      const label = least > 0 ? `${this.diagram.unit} ${number}` : `${number}${this.diagram.unit}`;
      group.append(
        svg("line", { class: "grid", x1: x, x2: x, y1: AXIS_HEIGHT - 6, y2: this.height }),
        svg("text", { class: "tick", x, y: 17, "text-anchor": x > this.width - 40 ? "end" : "middle" }, [label]));
    }
    return group;
  }

  /** @returns {SVGElement} */
  lanes() {
    const group = svg("g");
    this.diagram.lanes.forEach((_, lane) => {
      const crash = this.diagram.crashes.find((each) => each.lane === lane);
      const end = crash ? Math.min(Math.max(this.x(crash.time), 0), this.width) : this.width;
      const y = this.y(lane);
      group.append(
        svg("line", { class: "lane", x1: 0, x2: end, y1: y, y2: y }),
        svg("line", { class: "lane down", x1: end, x2: this.width, y1: y, y2: y }));
    });
    return group;
  }

  /** @returns {SVGElement} */
  laneNames() {
    const every = Math.ceil(14 / this.laneHeight);
    const names = this.diagram.lanes.map((name, lane) => svg("text", { x: 8, y: this.y(lane) + 4 },
      [shorten(name, 7), svg("title", {}, [name])])).filter((_, lane) => lane % every === 0);
    const cover = svg("rect",
      { class: "margin", y: AXIS_HEIGHT - 6, width: LABEL_WIDTH - 4, height: this.height });
    return svg("g", {}, [cover, ...names]);
  }

  /**
   * A lost message is a stub towards its receiver.
   * @param {Message} message
   * @returns {string}
   */
  pathOf(message) {
    const [x, y] = [this.x(message.sent), this.y(message.from)];
    const rise = this.y(message.to) - y;
    if (message.received === null)
      return `M${x} ${y}l${10 + 5 * Math.abs(message.to - message.from)} ${rise * 0.4}`;
    return `M${x} ${y}L${this.x(message.received)} ${y + rise}`;
  }

  /** @param {number} index @param {string} extraClass @returns {SVGElement} */
  message(index, extraClass = "") {
    const message = this.diagram.messages[index];
    const lost = message.received === null ? " lost" : "";
    return svg("path", {
      class: `message ${message.kind}${lost}${extraClass}`,
      d: this.pathOf(message),
      "data-message": index,
    });
  }

  /** @returns {SVGElement} */
  messages() {
    const all = this.diagram.messages;
    const visible = [...all.keys()].filter((index) =>
      this.shows(all[index].sent, all[index].received || all[index].sent));
    if (visible.length <= MOST_SINGLE_MESSAGES)
      return svg("g", {}, visible.map((index) => this.message(index)));
    /** @type {Map<string, string>} */
    const paths = new Map();
    for (const message of visible.map((index) => all[index]))
      paths.set(message.kind, (paths.get(message.kind) || "") + this.pathOf(message));
    return svg("g", { "pointer-events": "none", opacity: 0.25 },
      [...paths].map(([kind, d]) => svg("path", { class: `message ${kind}`, d })));
  }

  /** @param {number[]} selected @returns {SVGElement} */
  operations(selected) {
    const group = svg("g");
    const height = Math.min(20, this.laneHeight - 2);
    this.diagram.operations.forEach((operation, index) => {
      const until = operation.is_open ? Math.max(operation.until, this.view.until) : operation.until;
      if (!this.shows(operation.from, until))
        return;
      const x = Math.max(this.x(operation.from), LABEL_WIDTH - 8);
      const width = Math.max(Math.min(this.x(until), this.width + 8) - x, 2);
      const y = this.y(operation.lane);
      const classes = ["operation", operation.kind, operation.is_open ? "open" : "",
        operation.is_conflict ? "conflict" : "", selected.includes(index) ? "selected" : ""];
      const bar = svg("g", { class: classes.filter(Boolean).join(" "), "data-operation": index },
        [svg("rect", { x, y: y - height / 2, width, height, rx: 3 })]);
      const room = Math.floor((width - 10) / 7);
      if (room >= 4 && height >= 12)
        bar.append(svg("text", { x: x + 7, y: y + 4 }, [shorten(operation.label, room)]));
      group.append(bar);
    });
    return group;
  }

  /** @returns {SVGElement} */
  crashes() {
    return svg("g", {}, this.diagram.crashes.map((crash, index) => svg("path", {
      class: "crash",
      d: `M${this.x(crash.time) - 8} ${this.y(crash.lane) - 8}l16 16m0 -16l-16 16`,
      "data-crash": index,
    })));
  }
}

/** @param {string} text @param {number} length @returns {string} */
function shorten(text, length) {
  const characters = [...text];
  return characters.length <= length ? text : `${characters.slice(0, length - 1).join("")}…`;
}
