// The one request that the state stands for. The screen and every download send it, and differ
// only in the format that they ask for.

import { dayOf, isoOf, stepsAfter, stepsIn } from "./dates.js";

export const HORIZONS = {
  day: [7, 14, 28, 42, 56, 84],
  week: [1, 2, 4, 6, 8, 12, 26],
  month: [1, 3, 6, 12],
};
const SUM_NAME = "All places";

// These options say how to read one series, so every route that takes a series accepts them.
const SERIES_OPTIONS = ["as_of", "horizon", "target", "repair", "missing", "generation_interval"];

/** Return the settings in force: an example's own, and then the user's. */
export function settingsOf(state, data) {
  const { since, ...settings } = { ...data.defaults, ...state.settings };
  const { target = "", horizon, as_of: asOf } = settings;
  const [first, last] = data.origins;
  const exampleStepsBack =
    since && stepsIn(dayOf(data.defaults.as_of ?? isoOf(last)) - dayOf(since), data.step);
  return {
    stepsBack: exampleStepsBack,
    ...settings,
    // A correction of the reading can change the step and the dates under these two.
    horizon: HORIZONS[data.step].includes(horizon) ? horizon : undefined,
    as_of: dayOf(asOf) >= first && dayOf(asOf) < last ? asOf : undefined,
    label: (state.labels[target] ?? (target ? "" : settings.label)) || undefined,
  };
}

/** Return the settings in force for one group's series, which may have some of their own. */
export function groupSettingsOf(state, data, group) {
  const settings = settingsOf(state, data);
  const own = Object.entries(settings.groups?.[group] ?? {}).filter(
    ([, value]) => value !== undefined,
  );
  return { ...settings, ...Object.fromEntries(own) };
}

/** Return the `body` and `query` for /v1/batch. A `key` tells two requests apart. */
export function batchRequest(state, data, extra = {}) {
  const { stepsBack, sum_as: sumName = SUM_NAME, ...settings } = settingsOf(state, data);
  const today = settings.as_of ? dayOf(settings.as_of) : data.origins[1];
  const query = {
    ...state.reading,
    ...settings,
    sum_as: data.locations.size > 1 ? sumName : undefined,
    since: stepsBack ? isoOf(stepsAfter(today, -stepsBack, data.step)) : undefined,
    overrides: overridesOf(state, settings.target),
    ...extra,
  };
  return { body: data.body, query, key: JSON.stringify([data.id, query]) };
}

/** Return a JSON body for a route that looks at one series alone, such as /v1/rt. */
export function seriesRequest(state, data, series) {
  const settings = groupSettingsOf(state, data, series.group);
  const options = Object.fromEntries(SERIES_OPTIONS.map((name) => [name, settings[name]]));
  const population =
    overrideOf(state, series).population ?? series.population ?? settings.population;
  return { ...options, series: { ...series, population } };
}

/** The position of the series that is shown, or null for the overview. */
export const openedIndex = (state, data) => (data.series.length === 1 ? 0 : state.opened);

/** A number of beds is no limit on admissions, so a capacity belongs to one target. */
function overridesOf({ overrides }, target) {
  const typed = overrides
    .filter((entry) => !("capacity" in entry) || entry.target === target)
    .map(({ target: _, ...entry }) => entry);
  const all = target ? [{ capacity: null }, ...typed] : typed;
  return all.length ? all : undefined;
}

const isFor = (entry, { group, location }) =>
  entry.group === (group ?? undefined) && entry.location === (location ?? undefined);

/** Return the `capacity` and `population` that were typed for a series. */
export function overrideOf(state, series) {
  const entries = overridesOf(state, state.settings.target) ?? [];
  return Object.assign({}, ...entries.filter((entry) => isFor(entry, series)));
}

/** Return the state's overrides with one figure of one series set, or removed if undefined. */
export function withOverride(state, series, name, value) {
  const target = name === "capacity" ? state.settings.target : undefined;
  const isReplaced = (entry) => isFor(entry, series) && name in entry && entry.target === target;
  const others = state.overrides.filter((entry) => !isReplaced(entry));
  const names = { group: series.group ?? undefined, location: series.location ?? undefined };
  return value === undefined ? others : [...others, { target, ...names, [name]: value }];
}
