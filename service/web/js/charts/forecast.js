// The main chart: the reports, the forecast, what is usual, and what then happened.

import { dayOf, isoOf } from "../dates.js";
import { weekMeans } from "../series.js";
import { amount, capitalised, chance, exact, range } from "../words.js";
import { DASHES, fanOf, largest, pointsOf, valuesWithin } from "./chart.js";
import { daysShown, highestShown } from "./extent.js";
import {
  drawCapacity,
  drawReports,
  drawThresholds,
  drawTurningPoints,
  isRepaired,
} from "./marks.js";
import { earlierSeasons, nameHighestSeason } from "./seasons.js";

// A signal has its own unit, so its highest value is drawn at this share of the chart's height.
const SIGNAL_HEIGHT = 0.85;

/**
 * Return the picture of a result for a Chart, with the `keys` of its legend. `layers` says which
 * optional layers the user has switched, and `curves` are the papers', each with `name` and `points`.
 * A small chart has no optional layer, and no mark but the capacity.
 */
export function forecastPicture(result, { layers = {}, curves = [], signal, isSmall = false }) {
  const { forecast, view } = result;
  const { forecast: rows, step, capacity } = forecast;
  const reports = isSmall ? result.history : result.reports;
  const keys = isSmall ? {} : optionalLayers(result, layers);
  const nowcast = forecast.nowcast ?? [];
  const today = dayOf(forecast.as_of);
  const known = forecast.observed.length ? forecast.observed : rowsOf(result.history);
  const days = daysShown({ ...forecast, observed: known }, reports, {
    isSmall,
    showsSeasons: keys.season,
  });
  const observed = observedWithin(known, nowcast, reports, days[0]);
  const firstOpen = dayOf((nowcast[0] ?? rows[0]).date);
  const later = isSmall ? new Map() : laterReports(reports, nowcast, [firstOpen, days[1]]);

  const settled = pointsOf(
    observed.filter((row) => dayOf(row.date) < firstOpen),
    "used",
  );
  const isSmoothed = step === "day" && !(isSmall && forecast.target === "active");
  // A step's gap looks like a fault, so the fan opens from the last value unless that is a day's.
  const origin = isSmoothed ? [] : [...settled, ...pointsOf(nowcast, "median")].slice(-1);
  const fan = nowcast.length ? fanOf([nowcast.at(-1), ...rows]) : fanOf(rows, origin);
  const expected = nowcastOf(nowcast, isSmoothed ? [] : [...settled].slice(-1));
  const seasons = keys.season ? earlierSeasons(forecast, reports, days) : [];
  const usual = usualBand(keys.usual ? [...known, ...rows] : []);
  const compared = keys.alert ? forecast.alert.recent : [];
  const data = [
    ...observed.map((row) => row.used),
    ...seasons.flatMap(({ points }) => [...points.values()]),
    ...valuesWithin(usual.high, days),
    ...compared.slice(-1).map((row) => row.threshold),
  ];
  const highest = highestShown(forecast, data, valuesWithin(later, days));
  const signalPoints = pointsOf(
    signal?.observed.filter(({ value }) => value !== null) ?? [],
    "value",
  );
  const pathOf = (values) =>
    new Map([...origin, ...rows.map((row, i) => [dayOf(row.date), values[i]])]);
  const turns = turningPointsOf(forecast, view);

  return {
    days,
    step,
    highest,
    anchor: today,
    bands: [...fan.bands, usual, expected.band],
    lines: [
      ...seasons.map(({ points }) => ({ points, stroke: "season", width: 1.2 })),
      ...(keys.path ? forecast.samples : []).map((path) => ({
        points: pathOf(path),
        stroke: "path",
        width: 1,
      })),
      {
        points: scaled(signalPoints, step, days, highest),
        stroke: "signal",
        width: 1.6,
        dash: [6, 3],
      },
      { points: pointsOf(compared, "expected"), stroke: "muted", width: 1.6, dash: [2, 3] },
      { points: pointsOf(compared, "threshold"), stroke: "inflexion", width: 1.6, dash: [6, 4] },
      { points: isSmoothed ? weekMeans(settled) : settled, stroke: "ink", width: 1.8 },
      expected.median,
      fan.median,
      ...curves.map(({ name, points }) => ({ points, stroke: name, dash: DASHES[name] })),
    ],
    markedDays: [...observed.map((row) => dayOf(row.date)), ...later.keys()],
    annotate(pen) {
      pen.divider(today);
      nameHighestSeason(pen, seasons);
      if (keys.levels) drawThresholds(pen, forecast.season.thresholds);
      if (isSmoothed || !isSmall || nowcast.length) drawReports(pen, observed, later);
      if (capacity) drawCapacity(pen, capacity.value, `Capacity ${exact(capacity.value)}`);
      if (!isSmall) drawTurningPoints(pen, forecast, turns);
    },
    describe: (day) => [
      ...valuesOn(isoOf(day), { observed, nowcast, rows, compared }),
      ...[
        ["What happened", later],
        [signal && capitalised(signal.name.replaceAll("_", " ")), signalPoints],
        ...curves.map(({ title, points }) => [title, points]),
        ...seasons.toReversed().map(({ name, points }) => [`Season of ${name}`, points]),
      ]
        .filter(([, points]) => points.has(day))
        .map(([name, points]) => [name, amount(points.get(day))]),
    ],
    keys: {
      ...keys,
      ...drawnOnly({
        report: true,
        repair: observed.some(isRepaired),
        mean: isSmoothed,
        nowcast: nowcast.length,
        median: true,
        bands: true,
        signal: signalPoints.size,
        capacity,
        later: later.size,
        inflexion: turns.hasTurned,
        peak: turns.peakFigure,
      }),
    },
  };
}

const drawnOnly = (keys) =>
  Object.fromEntries(Object.entries(keys).filter(([, isDrawn]) => isDrawn));

/** Return, for each optional layer that this result has, whether it is drawn. */
function optionalLayers({ forecast, view }, chosen) {
  const { samples, season, alert, group, forecast: rows } = forecast;
  const isAboutAlerts = Boolean(view.alert || (group && !forecast.capacity));
  const layers = [
    ["path", samples?.length, !isAboutAlerts && !rows[0].usual],
    ["usual", rows[0].usual, true],
    ["season", season?.earlier.length, !isAboutAlerts && !rows[0].usual],
    ["levels", season?.thresholds, true],
    ["alert", alert?.recent.length, isAboutAlerts],
  ];
  const offered = layers.filter(([, isOffered]) => isOffered);
  return Object.fromEntries(offered.map(([key, , byDefault]) => [key, chosen[key] ?? byDefault]));
}

/** The server leaves out the peak's figure while the last reports are in doubt. */
function turningPointsOf({ inflexion }, { figures }) {
  const peakFigure = figures.find(({ key }) => key === "peak_date");
  const isLikely = ["likely", "confirmed"].includes(inflexion.status);
  return { peakFigure, hasTurned: Boolean(peakFigure && isLikely && inflexion.date) };
}

/** Return reports by day in the form of the API's `observed` rows. */
const rowsOf = (reports) =>
  [...reports].map(([day, value]) => ({ date: isoOf(day), reported: value, used: value }));

/**
 * The API gives the current wave only, and the chart may start before that. A step that is still
 * open shows what was reported, since what is expected of it is the nowcast's and is no repair.
 */
function observedWithin(observed, nowcast, reports, firstDay) {
  const waveStart = dayOf(observed[0].date);
  const earlier = [...reports].filter(([day]) => day < waveStart);
  const open = pointsOf(nowcast, "reported");
  const settled = observed.filter((row) => !open.has(dayOf(row.date)));
  return [...rowsOf(earlier), ...settled, ...rowsOf(open)].filter(
    (row) => dayOf(row.date) >= firstDay,
  );
}

/** Return the reports that the forecast did not know. A figure that never changed is not one. */
function laterReports(reports, nowcast, [first, last]) {
  const known = pointsOf(nowcast, "reported");
  return new Map(
    [...reports].filter(([day, value]) => day >= first && day <= last && known.get(day) !== value),
  );
}

function nowcastOf(nowcast, origin) {
  const path = (field) => new Map(nowcast.length ? [...origin, ...pointsOf(nowcast, field)] : []);
  return {
    band: { low: path("lower_80"), high: path("upper_80"), fill: "nowcast-band" },
    median: { points: path("median"), stroke: "nowcast", width: 2.2, dash: [5, 3] },
  };
}

function usualBand(rows) {
  const dated = rows.filter((row) => row.usual).map(({ date, usual }) => ({ date, ...usual }));
  return { low: pointsOf(dated, "lower"), high: pointsOf(dated, "upper"), fill: "usual-band" };
}

function scaled(signal, step, days, highest) {
  const means = step === "day" ? weekMeans(signal) : signal;
  const points = means.size ? means : signal;
  const factor = (SIGNAL_HEIGHT * highest) / (largest(valuesWithin(points, days)) || 1);
  return new Map([...points].map(([day, value]) => [day, value * factor]));
}

function valuesOn(iso, { observed, nowcast, rows, compared }) {
  const [report, open, estimate, comparison] = [observed, nowcast, rows, compared].map((dated) =>
    dated.find((row) => row.date === iso),
  );
  const { probability_over_capacity: overCapacity, probability_above_usual: aboveUsual } =
    estimate ?? {};
  const usual = (estimate ?? report)?.usual;
  return [
    report && [
      open ? "Reported so far" : "Reported",
      report.reported === null ? "nothing" : amount(report.reported),
    ],
    report && isRepaired(report) && ["Repaired to", amount(report.used)],
    open && ["Once all reports are in", amount(open.median)],
    open && ["80% range", range(open, 80)],
    comparison && ["Expected", amount(comparison.expected)],
    comparison && ["Alert threshold", amount(comparison.threshold)],
    estimate && ["Median", amount(estimate.median)],
    ...[50, 80, 95].map((level) => estimate && [`${level}% range`, range(estimate, level)]),
    overCapacity !== undefined && ["Over capacity", chance(overCapacity)],
    usual && ["Usual range", `${amount(usual.lower)} to ${amount(usual.upper)}`],
    aboveUsual !== undefined && ["Above the usual range", chance(aboveUsual)],
  ].filter(Boolean);
}
