// The answers of /v1/batch, each joined to the reports that it was made from.

import { fetchLines } from "./api.js";
import { dayOf } from "./dates.js";
import { textOf } from "./messages.js";
import { batchRequest } from "./request.js";
import { reportsOf, sumOf } from "./series.js";
import { remembered } from "./tasks.js";

const PATHS_DRAWN = 5;

/** One result: of a place, of a group in a place, or of a sum. */
class Result {
  #data;
  #history;

  constructor(index, answer, data) {
    this.#data = data;
    this.index = index;
    this.group = answer.group ?? null;
    this.location = answer.location;
    this.view = answer.view;
    this.error = answer.error;
    this.forecast = answer.error ? undefined : answer;
    /** Whether the server added it up: over the places of a group, or over the groups of a place. */
    this.isAdded = index >= data.series.length;
    /** The page asks for sums unbidden, and a sum of percentages would mean nothing. */
    this.isSumOfRates = Boolean(answer.role && answer.summed && answer.is_rate);
    /** Whether it is the one result of its group that covers all the places. */
    this.isTotal = answer.role === "total" && !this.isSumOfRates;
    /** A sum that could not be made has no role, and is no place either. */
    this.isPlace = !answer.role && !(this.isAdded && !data.locations.has(this.location ?? null));
  }

  get placeName() {
    return this.location ?? "Unnamed place";
  }

  get name() {
    return this.group ? [this.location, this.group].filter(Boolean).join(", ") : this.placeName;
  }

  /** Why it has no forecast. */
  get reason() {
    return textOf(this.error.errors[0]);
  }

  /** Its reports in the form that the API takes. */
  get series() {
    if (!this.isAdded) return this.#data.series[this.index];
    const { location, group, step, target, summed } = this.forecast;
    return { location, group, step, start: summed.start, [target]: summed.values };
  }

  /** Every report by day, also those after the forecast's date. */
  get reports() {
    const { target, summed } = this.forecast;
    const own = reportsOf(this.series, target);
    const parts = summed?.indexes.map((index) => this.#data.series[index]);
    if (!parts) return own;
    return new Map([...sumOf(parts.map((part) => reportsOf(part, target))), ...own]);
  }

  /** The reports by day up to the forecast's date. Few results of a large file ever need them. */
  get history() {
    const { target, as_of, nowcast } = this.forecast;
    this.#history ??= new Map([
      ...[...reportsOf(this.series, target)].filter(([day]) => day <= dayOf(as_of)),
      ...(nowcast ?? []).map((row) => [dayOf(row.date), row.reported]),
    ]);
    return this.#history;
  }
}

async function fetchResults(signal, request, data, onProgress) {
  const results = [];
  for await (const { lines, count } of fetchLines("batch", { ...request, signal })) {
    const first = (request.query.only ?? 0) + results.length;
    results.push(...lines.map((answer, i) => new Result(first + i, answer, data)));
    onProgress?.(results.length, count);
  }
  return results;
}

const [all, one, changed] = [fetchResults, fetchResults, fetchResults].map(remembered);
const BRIEF = { format: "view", detail: "brief" };

/** Resolve to every result, in the server's order: the series, and then what it added up. */
export function fetchAll(state, data, onProgress) {
  const request = batchRequest(state, data, BRIEF);
  return all(request.key, request, data, onProgress);
}

/** Return every result if those of this state have come already. */
export const allIfReady = (state, data) => all.ifReady(batchRequest(state, data, BRIEF).key);

/** Resolve to one result in full. It is forecast with the others, so it is the overview's. */
export async function fetchOne(state, data, only) {
  const request = batchRequest(state, data, {
    format: "view",
    detail: "chart",
    only,
    samples: PATHS_DRAWN,
  });
  return (await one(request.key, request, data))[0];
}

/** Resolve to one result's forecast with its `scenario`. */
export async function fetchScenario(state, data, only) {
  const request = batchRequest(state, data, { ...BRIEF, only, scenario: state.scenario });
  return (await changed(request.key, request, data))[0].forecast;
}

/** Order results as the terminal and the briefing do. */
export function byUrgency(first, second) {
  const [a, b] = [first.view.urgency, second.view.urgency];
  const differing = a.findIndex((value, index) => value !== b[index]);
  return differing < 0 ? 0 : a[differing] - b[differing];
}
