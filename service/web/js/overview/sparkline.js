// A small chart without axes: the reports, the forecast's 50% and 80% ranges, and the capacity.

import { HEADROOM, largest, pointsOf } from "../charts/chart.js";
import { dayOf, stepsAfter } from "../dates.js";
import { svgElement } from "../dom.js";

const [WIDTH, HEIGHT] = [200, 70];
const STEPS_BACK = { day: 56, week: 16, month: 18 };
// On a taller chart, the reports would be a flat line.
const MOST_TIMES_THE_DATA = 3;

export function sparkline({ forecast, history }) {
  const { forecast: rows, step, capacity } = forecast;
  const [today, last] = [forecast.as_of, rows.at(-1).date].map(dayOf);
  const earliest = stepsAfter(today, -Math.max(STEPS_BACK[step], rows.length), step);
  const reports = [...history].filter(([day]) => day >= earliest);
  const first = reports[0]?.[0] ?? today;
  const open = forecast.nowcast ?? [];
  const ahead = (field) => [
    ...(open.length ? [] : reports.slice(-1)),
    ...pointsOf([...open, ...rows], field),
  ];

  const data = largest(reports.map(([, value]) => value));
  const bounds = ahead("upper_50").map(([, value]) => value);
  const wanted = largest([data, ...bounds, capacity?.value ?? 0]);
  const highest = HEADROOM * Math.min(wanted, MOST_TIMES_THE_DATA * data || wanted) || 1;
  const at = ([day, value]) =>
    `${(WIDTH * (day - first)) / (last - first)},${HEIGHT * (1 - Math.max(value, 0) / highest)}`;
  const shape = (name, kind, points) =>
    svgElement(name, { class: kind, points: points.map(at).join(" ") });
  const band = (level) =>
    shape("polygon", `band-${level}`, [
      ...ahead(`upper_${level}`),
      ...ahead(`lower_${level}`).reverse(),
    ]);
  const limit = capacity ? [first, last].map((day) => [day, capacity.value]) : [];

  return svgElement(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: "none", "aria-hidden": "true" },
    band(80),
    band(50),
    shape("polyline", "capacity", limit),
    shape("polyline", "reports", reports),
    shape("polyline", "median", ahead("median")),
  );
}
