// How much of time and of the value axis the forecast's chart shows.

import { dayOf, STEP_DAYS, stepsAfter, stepsIn, YEAR_DAYS } from "../dates.js";
import { HEADROOM, largest } from "./chart.js";

// A series with this much room is shown whole, so that its axis holds still during a replay.
const LEAST_PIXELS_A_STEP = { day: 8, week: 40, month: 60 };
const LEAST_STEPS_BACK = { day: 56, week: 12, month: 12 };
// The axis is stretched this far to reach a peak, and leaves a margin there for its mark.
const STEPS_TO_A_PEAK = { day: 28, week: 8, month: 3 };
const MARGIN_DAYS = { day: 5, week: 7, month: 31 };
// With more days, last year's wave would be shown twice.
const LEAST_DAYS_BACK_IN_A_SEASON = 90;
// On a taller axis, the reports would be a flat line.
const MOST_TIMES_THE_DATA = 4;
const OUTER_BAND_ROOM = 1.3;

/** Return the first and the last day. A small chart has room only for the wave and its forecast. */
export function daysShown(forecast, reports, { isSmall, showsSeasons }) {
  const { step, peak, season, wave } = forecast;
  const [today, horizon] = [forecast.as_of, forecast.forecast.at(-1).date].map(dayOf);
  const known = [...reports.keys(), dayOf(forecast.observed[0].date), today];
  const [start, end] = [Math.min(...known), Math.max(...known)];
  const isWhole = !isSmall && stepsIn(end - start, step) * LEAST_PIXELS_A_STEP[step] <= innerWidth;

  const starts = [season?.start, wave?.start].filter(Boolean).map(dayOf);
  const stepsBack =
    season && !isSmall ? stepsIn(LEAST_DAYS_BACK_IN_A_SEASON, step) : LEAST_STEPS_BACK[step];
  const first = Math.max(Math.min(stepsAfter(today, -stepsBack, step), ...starts), start);
  const seasonEnd = showsSeasons ? dayOf(season.start) + YEAR_DAYS : horizon;
  const last = Math.max(horizon, seasonEnd, isWhole ? end : horizon);
  const pastPeak = peak.date ? dayOf(peak.date.median) + MARGIN_DAYS[step] : last;
  const isPeakNear = !isSmall && pastPeak <= stepsAfter(last, STEPS_TO_A_PEAK[step], step);
  return [
    (isWhole ? start : first) - Math.ceil(STEP_DAYS[step] / 4),
    isPeakNear ? Math.max(last, pastPeak) : last,
  ];
}

/** The data and the inner bands decide: an upper 95% bound can be many times either. */
export function highestShown({ forecast: rows, nowcast, peak, capacity }, dataValues, laterValues) {
  const bound = (name) => largest(rows.map((row) => row[name]));
  const data = largest([...dataValues, ...(nowcast ?? []).map((row) => row.upper_50)]);
  const most = MOST_TIMES_THE_DATA * data;
  const limit = capacity?.value <= most ? capacity.value : 0;
  const wanted = largest([bound("upper_50"), peak.value?.median ?? 0, limit, ...laterValues]);
  const inner = Math.max(data, Math.min(wanted, most), bound("median"));
  return HEADROOM * Math.max(inner, Math.min(bound("upper_95"), OUTER_BAND_ROOM * inner)) || 5;
}
