// The marks on the forecast's chart: reports, repairs, the capacity, the inflexion and the peak.

import { dateIn, dayOf } from "../dates.js";

const FLAG_GAP = 12;
const LINE_HEIGHT = 18;

export const isRepaired = (row) => row.reported !== row.used;

export function drawReports(pen, observed, later) {
  const radius = Math.min(
    Math.max((pen.right - pen.left) / (observed.length + 28) / 2.4, 1.4),
    2.8,
  );
  const shown = (points) =>
    points.filter((point) => pen.holds(...point)).map((point) => pen.at(...point));
  const reported = observed.filter((row) => row.reported !== null);
  pen.circles(shown(reported.map((row) => [dayOf(row.date), row.reported])), radius, {
    fill: "report",
  });
  pen.circles(shown([...later]), radius, { fill: "paper", stroke: "ink", width: 1.1 });
  for (const row of observed.filter(isRepaired)) drawRepair(pen, row);
}

function drawRepair(pen, { date, reported, used }) {
  const [x, y] = pen.at(dayOf(date), used);
  if (reported !== null)
    pen.line([pen.at(dayOf(date), reported), [x, y]], "report", { width: 0.7 });
  for (const rise of [3.5, -3.5]) {
    pen.line(
      [
        [x - 3.5, y - rise],
        [x + 3.5, y + rise],
      ],
      "inflexion",
      { width: 1.6 },
    );
  }
}

export function drawCapacity(pen, value, words) {
  const [, y] = pen.at(0, value);
  if (value > pen.highest) return pen.text(`↑ ${words}`, [pen.left + 6, y + 14], "capacity");
  pen.line(
    [
      [pen.left, y],
      [pen.right, y],
    ],
    "capacity",
    { width: 1.5, dash: [6, 4] },
  );
  pen.text(words, [pen.left + 6, y - pen.top < LINE_HEIGHT ? y + 14 : y - 6], "capacity");
}

/** Draw the season's thresholds that fit the chart, each named unless that would hide another. */
export function drawThresholds(pen, thresholds) {
  let lastNamed = Infinity;
  for (const [name, value] of Object.entries(thresholds)) {
    if (value > pen.highest) break;
    const [, y] = pen.at(0, value);
    pen.line(
      [
        [pen.left, y],
        [pen.right, y],
      ],
      "level",
      { dash: [2, 3] },
    );
    if (lastNamed - y < LINE_HEIGHT - 4) continue;
    const words = name.replace("_", " ");
    pen.text(words, [pen.right - pen.widthOf(words), y - 4], "level", 400);
    lastNamed = y;
  }
}

/** `peakFigure` is the server's figure for the peak's date, and is absent if none is to be shown. */
export function drawTurningPoints(pen, forecast, { hasTurned, peakFigure }) {
  const flags = [];
  if (hasTurned) flags.push(drawInflexion(pen, forecast));
  if (peakFigure) flags.push(drawPeak(pen, forecast.peak, peakFigure));
  drawFlags(pen, flags);
}

function drawInflexion(pen, forecast) {
  const { date, value } = forecast.inflexion;
  const day = dayOf(date);
  const [x, y] = pen.at(day, value);
  if (pen.holds(day, value)) {
    pen.line(
      [
        [x, pen.top - 4],
        [x, y],
      ],
      "inflexion",
      { dash: [1, 3] },
    );
    pen.shape(
      [
        [x, y - 8],
        [x + 8, y],
        [x, y + 8],
        [x - 8, y],
      ],
      "inflexion",
    );
  }
  const words = `Fastest rise, ${dateIn(forecast, date)}`;
  return { words, start: x + 4 - pen.widthOf(words), fill: "inflexion" };
}

function drawPeak(pen, { status, date, value }, figure) {
  const day = dayOf(date.median);
  const [x, y] = pen.at(day, value.median);
  const isShown = pen.holds(day, value.median);
  if (isShown) {
    pen.line(
      [
        [x, pen.top - 4],
        [x, y],
      ],
      "peak",
      { dash: [1, 3] },
    );
    for (const bound of ["lower_80", "upper_80"]) {
      drawWhisker(pen, [x, y], dayOf(date[bound]), value.median);
      drawWhisker(pen, [x, y], day, value[bound]);
    }
    pen.shape(
      [
        [x, y - 8.5],
        [x + 8, y + 5.5],
        [x - 8, y + 5.5],
      ],
      "peak",
    );
  }
  const name = pen.isNarrow && status !== "passed" ? "Peak?" : `${figure.name},`;
  const words = `${name} ${figure.value}${isShown || pen.isNarrow ? "" : " (off the chart)"}`;
  return { words, start: x - 4, fill: "peak" };
}

/** Draw half of an error bar. One that is cut short by the chart's edge ends in an arrow. */
function drawWhisker(pen, start, day, value) {
  const [x, y] = pen.at(day, value);
  const length = Math.hypot(x - start[0], y - start[1]);
  if (length < 1) return;
  const [alongX, alongY] = [(x - start[0]) / length, (y - start[1]) / length];
  const swept = pen.holds(day, value) ? 0 : 6;
  const tip = (side) => [x - swept * alongX + side * alongY, y - swept * alongY - side * alongX];
  pen.line([start, [x, y]], "peak", { width: 1.6 });
  pen.line([tip(4.5), [x, y], tip(-4.5)], "peak", { width: 1.6 });
}

/** The names stand above the chart, where they hide no data, and are moved until they all fit. */
function drawFlags(pen, flags) {
  const widths = flags.map(({ words }) => pen.widthOf(words) + FLAG_GAP);
  let [taken, needed] = [0, widths.reduce((sum, width) => sum + width, -FLAG_GAP)];
  flags.forEach(({ words, start, fill }, index) => {
    const x = Math.max(Math.min(start, pen.right - needed), taken);
    pen.text(words, [x, pen.top - 9], fill);
    [taken, needed] = [x + widths[index], needed - widths[index]];
  });
}
