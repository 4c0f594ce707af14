// The reports of a series, as points to draw. Examples and /v1/import give a `start` and a `step`.

import { dayOf, stepsAfter } from "./dates.js";

const MEASURES = [
  "new_cases",
  "active",
  "cumulative_cases",
  "cumulative_deaths",
  "cumulative_recovered",
];

const dayAt = ({ start, step }, index) => stepsAfter(dayOf(start), index, step);

/** Return the first and last day from which it can be forecast. Late reports extend the last. */
export function originsOf(series, leastReports) {
  const { length } = MEASURES.map((name) => series[name]).find(Boolean);
  const known = (series.reports?.reported_on ?? series.reports?.published_on ?? [])
    .filter(Boolean)
    .sort();
  const [firstKnown, lastKnown] = known.length
    ? [known[0], known.at(-1)].map(dayOf)
    : [-Infinity, -Infinity];
  const first = Math.max(dayAt(series, leastReports[series.step] - 1), firstKnown);
  const last = Math.max(dayAt(series, length - 1), lastKnown);
  return [Math.min(first, last), last];
}

export function hasBothTargets(series) {
  const { active, cumulative_cases: cases, cumulative_deaths, cumulative_recovered } = series;
  const hasLevel = active || (cases && cumulative_deaths && cumulative_recovered);
  return Boolean(hasLevel && (series.new_cases || cases));
}

/** Return the target by day, without repairs, as it stands after every report and revision. */
export function reportsOf(series, target) {
  const measure = (name) => series[name] && valuesOf(series, name);
  if (series[target]) return measure(target);
  const totals = ["cases", "deaths", "recovered"].map((name) => measure(`cumulative_${name}`));
  if (target === "active") return minus(totals[0], totals.slice(1));
  const running = totals.find(Boolean);
  const before = [...running].map(([day, value]) => [stepsAfter(day, 1, series.step), value]);
  return minus(running, [new Map(before)]);
}

/** Add up several sets of points, on the days that all of them have. */
export function sumOf([first, ...others]) {
  const sum = new Map(first);
  for (const points of others) {
    for (const [day, value] of sum) {
      if (points.has(day)) sum.set(day, value + points.get(day));
      else sum.delete(day);
    }
  }
  return sum;
}

function minus(points, others) {
  const negated = (other) => new Map([...other].map(([day, value]) => [day, -value]));
  return sumOf([points, ...others.map(negated)]);
}

function valuesOf(series, measure) {
  const points = series[measure].map((value, index) => [dayAt(series, index), value]);
  return new Map(points.filter(([, value]) => value !== null));
}

/** Return the mean of each 7 days, dated by the middle one. A week with a gap has none. */
export function weekMeans(points) {
  const weekAround = (day) => [-3, -2, -1, 0, 1, 2, 3].map((lag) => points.get(day + lag));
  const means = [...points.keys()].map((day) => [day, total(weekAround(day)) / 7]);
  return new Map(means.filter(([, mean]) => !Number.isNaN(mean)));
}

const total = (values) => values.reduce((sum, value) => sum + value, 0);
