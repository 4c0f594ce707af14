// A chart of values by day, on uPlot, that follows its box's size and the colour scheme.

import { dayOf, fullDate } from "../dates.js";
import { element } from "../dom.js";
import { amount, compact } from "../words.js";
import { colour, font, Pen } from "./pen.js";
import { dayTicks } from "./ticks.js";

const { uPlot } = globalThis;
const VALUE_AXIS_WIDTH = 46;
// Values are cut at this many times the chart's height, which keeps their slope and can be drawn.
const FAR_ABOVE = 100;

export const HEADROOM = 1.08;
export const DASHES = { ebt: [9, 4], art: [2, 3], sir: [8, 3, 2, 3] };

/** Return one field of dated rows, as a Map by day. */
export const pointsOf = (rows, field) => new Map(rows.map((row) => [dayOf(row.date), row[field]]));

export const largest = (values) => [...values].reduce((a, b) => Math.max(a, b), 0);

export const valuesWithin = (points, [first, last]) =>
  [...points].filter(([day]) => day >= first && day <= last).map(([, value]) => value);

/** Return the three bands and the median of dated estimates. They open from the point `origin`. */
export function fanOf(rows, origin = []) {
  const path = (field) => new Map([...origin, ...pointsOf(rows, field)]);
  const bands = [95, 80, 50].map((level) => ({
    low: path(`lower_${level}`),
    high: path(`upper_${level}`),
    fill: `band-${level}`,
  }));
  return { bands, median: { points: path("median"), stroke: "forecast", width: 2.5 } };
}

export class Chart {
  #box;
  #picture = null;
  #plot = null;

  constructor(box) {
    this.#box = box;
    new ResizeObserver(() => this.#draw()).observe(box);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#draw());
  }

  /**
   * Draw a picture, in place of the last one.
   *
   * @param {object} picture
   * @param {number[]} picture.days The first day and the last day.
   * @param {number} picture.highest The top of the value axis, which starts at 0.
   * @param {number} picture.anchor A day on which a week's tick falls.
   * @param {string} [picture.step] With "month", the axis and the tooltip name no day.
   * @param {object[]} picture.lines Each has `points` and `stroke`, and perhaps `width` and `dash`.
   * @param {object[]} [picture.bands] Each has `low`, `high` and `fill`.
   * @param {number[]} [picture.markedDays] Days that have a tooltip, though no line passes them.
   * @param {(pen: Pen) => void} picture.annotate It draws marks over the lines.
   * @param {(day: number) => string[][]} picture.describe It returns the tooltip's names and values.
   */
  show(picture) {
    this.#picture = { bands: [], markedDays: [], ...picture };
    this.#draw();
  }

  #draw() {
    this.#plot?.destroy();
    this.#plot = null;
    const { clientWidth: width, clientHeight: height } = this.#box;
    if (!this.#picture || !width) return;
    const tooltip = element("div", { className: "tooltip", hidden: true });
    const options = { width, height, ...optionsOf(this.#picture, width, tooltip) };
    this.#plot = new uPlot(options, columnsOf(this.#picture), this.#box);
    this.#plot.over.append(tooltip);
  }
}

function columnsOf({ bands, lines, markedDays, highest }) {
  const paths = [...bands.flatMap(({ high, low }) => [high, low]), ...lines.map((l) => l.points)];
  const everyDay = new Set([...markedDays, ...paths.flatMap((path) => [...path.keys()])]);
  const days = [...everyDay].sort((a, b) => a - b);
  const column = (path) =>
    days.map((day) => (path.has(day) ? Math.min(path.get(day), FAR_ABOVE * highest) : null));
  return [days, ...paths.map(column)];
}

function optionsOf(picture, width, tooltip) {
  const { days, highest, bands, lines } = picture;
  const plain = { spanGaps: true, points: { show: false }, pxAlign: 0 };
  const edge = { ...plain, stroke: "transparent" };
  const styled = ({ stroke, width = 2, dash = [] }) => ({
    ...plain,
    stroke: colour(stroke),
    width,
    dash: dash.map((length) => length * devicePixelRatio),
  });
  return {
    padding: [24, 20, 0, 0],
    legend: { show: false },
    cursor: { y: false, points: { show: false }, drag: { x: false, y: false } },
    scales: { x: { time: false, range: () => days }, y: { range: () => [0, highest] } },
    axes: axesOf(picture, width),
    series: [{}, ...bands.flatMap(() => [edge, edge]), ...lines.map(styled)],
    bands: bands.map(({ fill }, i) => ({ series: [2 * i + 1, 2 * i + 2], fill: colour(fill) })),
    hooks: {
      draw: [(plot) => Pen.lend(plot, picture.annotate)],
      setCursor: [(plot) => moveTooltip(tooltip, plot, picture)],
    },
  };
}

function axesOf({ days, anchor, highest, step }, width) {
  const say = highest < 10_000 ? amount : compact;
  const ticks = dayTicks(...days, width - VALUE_AXIS_WIDTH, anchor, step);
  const common = { stroke: colour("muted"), font: font(400) };
  const rule = { show: true, stroke: colour("edge"), width: 1 };
  return [
    {
      ...common,
      size: 42,
      gap: 3,
      lineGap: 1.2,
      grid: { show: false },
      border: rule,
      ticks: { ...rule, size: 5 },
      splits: () => ticks.map(([day]) => day),
      values: () => ticks.map(([, label]) => label),
    },
    {
      ...common,
      size: VALUE_AXIS_WIDTH,
      space: 42,
      grid: { stroke: colour("grid"), width: 1 },
      ticks: { show: false },
      values: (_, values) => values.map((value) => say(value)),
    },
  ];
}

function moveTooltip(tooltip, plot, { describe, step }) {
  const { idx: index, left } = plot.cursor;
  const day = plot.data[0][index];
  const rows = day === undefined ? [] : describe(day);
  tooltip.hidden = !rows.length;
  if (tooltip.hidden) return;
  const row = ([name, value]) => element("p", {}, name, element("span", {}, value));
  tooltip.replaceChildren(element("strong", {}, fullDate(day, step)), ...rows.map(row));
  const fitsRight = left + 12 + tooltip.offsetWidth < plot.over.clientWidth;
  tooltip.style.left = `${fitsRight ? left + 12 : Math.max(left - 12 - tooltip.offsetWidth, -VALUE_AXIS_WIDTH)}px`;
}
