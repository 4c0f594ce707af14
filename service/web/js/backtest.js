// "How often was it right here?": past forecasts of this data, against what then happened.

import { fetchJson, orProblem, Problem } from "./api.js";
import { byId, fillTable } from "./dom.js";
import { textOf } from "./messages.js";
import { showProblem } from "./problems.js";
import { groupSettingsOf, seriesRequest } from "./request.js";
import { state, update } from "./state.js";
import { remembered } from "./tasks.js";
import { capitalised, percent, twoPlaces } from "./words.js";

const MODELS = { auto: "The forecast", baseline: "No change" };
const COLUMNS = ["", "In 80% range", "In 95% range", "Error"];
const ABOUT_THE_TEST = ["few_origins", "skipped_origins"];
const ALONE = "Each series is tested alone, without the others’ help.";

const [card, start, results, problem] = [
  "backtest",
  "backtest-run",
  "backtest-results",
  "backtest-problem",
].map(byId);
const fetchBacktest = remembered((signal, body) => fetchJson("backtest", { body, signal }));

export function listenToBacktest() {
  start.addEventListener("click", async () => {
    await update({ backtest: start.value });
    // The button has gone, so the focus needs a new place.
    if (!results.hidden) results.focus({ preventScroll: true });
  });
}

function ownSettings(data, group) {
  const { label, baseline_excludes, alert_at } = groupSettingsOf(state, data, group);
  return { label, baseline_excludes, alert_at };
}

/** Offer the backtest of one result, or of the overview if it is null. It covers every date. */
export async function showBacktest(data, result, signal) {
  const home = byId(result ? "panels" : "overview");
  if (card.parentElement !== home) home.append(card);
  const { as_of, series, ...options } = seriesRequest(
    state,
    data,
    result?.series ?? { group: state.group },
  );
  const capacity = result?.forecast.capacity?.value;
  const shared = { ...options, ...ownSettings(data, series.group), alerts: true };
  // A sum's reports end at the forecast's date, so its backtest changes with that date.
  const key = JSON.stringify([
    data.id,
    shared,
    capacity,
    state.group,
    result ? null : groupSettingsOf(state, data, null).groups,
    result?.index,
    result?.isAdded && as_of,
  ]);
  const isAsked = state.backtest === key;
  start.value = key;
  showButton({ isBusy: isAsked });
  if (!fetchBacktest.ifReady(key) || !isAsked) results.hidden = true;
  start.hidden = !results.hidden;
  showProblem(problem, null);
  if (!isAsked) return;

  const locations = data.series.filter(
    (one) => one && (state.group === null || one.group === state.group),
  );
  const groups = Object.fromEntries(
    locations.filter((one) => one.group).map((one) => [one.group, ownSettings(data, one.group)]),
  );
  const answer = await orProblem(
    fetchBacktest(key, {
      ...shared,
      ...(result ? { series: { ...series, capacity } } : { locations, groups }),
    }),
  );
  signal.throwIfAborted();
  showButton({ isBusy: false });
  if (answer instanceof Problem) showProblem(problem, answer, { canRetry: false });
  else if (!answer.scores) showProblem(problem, new Problem(answer.results[0].error));
  else showResults(answer, data.series.length > 1);
}

function showButton({ isBusy }) {
  start.ariaBusy = String(isBusy);
  start.textContent = isBusy ? "Replaying the past…" : "Test it on this data’s past";
}

function showResults({ summary, statements, scores, warnings }, isOneOfMany) {
  byId("backtest-text").textContent = summary;
  const counts = statements.filter(({ out_of }) => out_of > 0);
  const countOf = ({ description, count, out_of }) => [
    capitalised(description),
    `${count} of ${out_of}`,
  ];
  byId("backtest-statements").hidden = !counts.length;
  fillTable(byId("backtest-statements"), ["Its statements", "How often"], counts.map(countOf));
  const rowOf = ([model, name]) => {
    const { coverage_80, coverage_95, relative_wis: error } = scores[model];
    return [
      name,
      percent(coverage_80),
      percent(coverage_95),
      error === null ? "–" : twoPlaces(error),
    ];
  };
  fillTable(byId("backtest-table"), COLUMNS, Object.entries(MODELS).map(rowOf));
  const notes = warnings
    .filter(({ code }) => ABOUT_THE_TEST.includes(code))
    .map((one) => textOf(one));
  byId("backtest-notes").textContent = [...notes, isOneOfMany ? ALONE : ""].join(" ");
  [results.hidden, start.hidden] = [false, true];
}
