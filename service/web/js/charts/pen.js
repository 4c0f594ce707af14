// Drawing over a uPlot chart, in CSS pixels and in the page's colours.

// A chart that is narrower than this has no room for long labels.
const NARROW_PIXELS = 480;

export const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);
export const font = (weight) => `${weight} 12px ${getComputedStyle(document.body).fontFamily}`;

export class Pen {
  #plot;
  #context;

  /** Lend a pen to `draw`, and leave the canvas as uPlot expects to find it. */
  static lend(plot, draw) {
    plot.ctx.save();
    plot.ctx.scale(devicePixelRatio, devicePixelRatio);
    draw(new Pen(plot));
    plot.ctx.restore();
  }

  constructor(plot) {
    this.#plot = plot;
    this.#context = plot.ctx;
    const { x, y } = plot.scales;
    [this.left, this.top] = this.at(x.min, y.max);
    this.highest = y.max;
    [this.right, this.bottom] = this.at(x.max, 0);
  }

  get isNarrow() {
    return this.right - this.left < NARROW_PIXELS;
  }

  holds(day, value = 0) {
    const { x, y } = this.#plot.scales;
    return day >= x.min && day <= x.max && value >= 0 && value <= y.max;
  }

  /** Return the point of a day and a value, or the nearest one on the chart. */
  at(day, value = 0) {
    return Object.entries({ x: day, y: value }).map(([axis, position]) => {
      const { min, max } = this.#plot.scales[axis];
      const within = Math.min(Math.max(position, min), max);
      return this.#plot.valToPos(within, axis, true) / devicePixelRatio;
    });
  }

  line(points, stroke, { width = 1, dash = [] } = {}) {
    this.#paint(pathThrough(points), { stroke, width, dash });
  }

  /** The shape is edged with the paper's colour, to stand out from whatever is behind it. */
  shape(corners, fill) {
    this.#paint(pathThrough([...corners, corners[0]]), { fill, stroke: "paper", width: 1.5 });
  }

  circles(centres, radius, style) {
    const path = new Path2D();
    for (const [x, y] of centres) {
      path.moveTo(x + radius, y);
      path.arc(x, y, radius, 0, 2 * Math.PI);
    }
    this.#paint(path, style);
  }

  widthOf(words) {
    this.#context.font = font(600);
    return this.#context.measureText(words).width;
  }

  /** The text is edged with the paper's colour, so that it can be read over lines. */
  text(words, [x, y], fill, weight = 600) {
    const style = { font: font(weight), textAlign: "left", textBaseline: "alphabetic" };
    const edge = { strokeStyle: colour("paper"), lineWidth: 3, lineJoin: "round" };
    const context = Object.assign(this.#context, style, edge, { fillStyle: colour(fill) });
    context.setLineDash([]);
    context.strokeText(words, x, y);
    context.fillText(words, x, y);
  }

  /** Draw a dashed line from top to bottom. */
  divider(day) {
    if (!this.holds(day)) return;
    const [x] = this.at(day);
    this.line(
      [
        [x, this.top],
        [x, this.bottom],
      ],
      "muted",
      { dash: [4, 4] },
    );
  }

  #paint(path, { fill, stroke, width = 1, dash = [] }) {
    const context = this.#context;
    if (fill) Object.assign(context, { fillStyle: colour(fill) }).fill(path);
    if (!stroke) return;
    context.setLineDash(dash);
    Object.assign(context, { strokeStyle: colour(stroke), lineWidth: width }).stroke(path);
  }
}

function pathThrough(points) {
  const path = new Path2D();
  for (const [x, y] of points) path.lineTo(x, y);
  return path;
}
