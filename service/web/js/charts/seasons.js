// Earlier seasons, moved forward to lie behind this one.

import { dayOf, stepsAfter, stepsIn, yearOf } from "../dates.js";
import { weekMeans } from "../series.js";

const MOST_SEASONS = 6;

/** Return the seasons, each with its `points` on the chart and the year of its peak as `name`. */
export function earlierSeasons({ season, step, as_of }, reports, [first, last]) {
  if (!season) return [];
  const known = new Map([...reports].filter(([day]) => day <= dayOf(as_of)));
  const history = [...(step === "day" ? weekMeans(known) : known)];
  return season.earlier
    .filter((one) => !one.is_excluded)
    .slice(-MOST_SEASONS)
    .map(({ start, peak_date }) => {
      const steps = stepsIn(dayOf(season.start) - dayOf(start), step);
      const moved = history.map(([day, value]) => [stepsAfter(day, steps, step), value]);
      const points = new Map(moved.filter(([day]) => day >= first && day <= last));
      const peakDay = stepsAfter(dayOf(peak_date), steps, step);
      return { points, peakDay, name: String(yearOf(dayOf(peak_date))) };
    });
}

/** Only the highest is named, since more names would hide the forecast. The tooltip has them all. */
export function nameHighestSeason(pen, seasons) {
  const heightOf = ({ points, peakDay }) => points.get(peakDay) ?? -1;
  const [highest] = seasons.toSorted((one, other) => heightOf(other) - heightOf(one));
  if (!highest || !pen.holds(highest.peakDay, heightOf(highest))) return;
  const [x, y] = pen.at(highest.peakDay, heightOf(highest));
  pen.text(highest.name, [x + 7, y - 5], "muted", 400);
}
