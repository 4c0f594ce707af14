// Connects the page's parts, and draws the screen from the state whenever that changes.

import { Problem } from "./api.js";
import { listenToBacktest, showBacktest } from "./backtest.js";
import { fetchCatalogue, fetchData, isDataReady } from "./data.js";
import { byId } from "./dom.js";
import { listenToDownloads, showDownloads } from "./downloads.js";
import { listenToNavigation, showNavigation } from "./navigation.js";
import { listenToList } from "./overview/list.js";
import { showOverview } from "./overview/overview.js";
import { listenToPlace, showPlace, showPlaceFields, showPlacePanels } from "./place/place.js";
import { showProblem } from "./problems.js";
import { listenToReplay, pauseReplay, showReplay } from "./replay.js";
import { openedIndex } from "./request.js";
import { allIfReady, fetchAll, fetchOne } from "./results.js";
import { listenToSettings, showHorizonOf, showSettings } from "./settings.js";
import { hideReadingOfOtherSource, listenToReading, showReading } from "./source/reading.js";
import { listenToSources, openExample, showSource } from "./source/source.js";
import { onChange, state, update } from "./state.js";
import { latestOnly } from "./tasks.js";
import { showWarnings } from "./warnings.js";

const [workspace, progress] = [byId("workspace"), byId("progress")];
const [sourceProblem, forecastProblem] = [byId("source-problem"), byId("forecast-problem")];

/**
 * What was last drawn without a refusal: its `state` and `data`, the `results` of its overview, and
 * the `index` of the series that was opened.
 */
let answered = {};

const draw = latestOnly(async (signal) => {
  const main = document.querySelector("main");
  main.ariaBusy = "true";
  const opened = await drawSource(signal);
  if (opened) await drawWorkspace(...opened, signal);
  signal.throwIfAborted();
  main.ariaBusy = "false";
});

async function drawWorkspace(data, catalogue, signal) {
  if (answered.data !== data) answered = { data, results: [] };
  const index = openedIndex(state, data);
  showReplay(data);
  const group = index === null ? state.group : (answered.results[index]?.group ?? null);
  showSettings(data, catalogue, { group, isOverview: index === null });
  showDownloads(data);
  workspace.hidden = false;
  workspace.classList.add("waiting");
  try {
    await (index === null ? drawOverview(data, signal) : drawPlace(data, catalogue, index, signal));
  } catch (error) {
    signal.throwIfAborted();
    showView(data, index, { isAnswered: false });
    byId("title").textContent = answered.results[index]?.name ?? state.source.name;
    showProblem(forecastProblem, error, { undo: undoOfLastChange(), isOfForecast: true });
  }
}

/** Resolve to the open data and the catalogue, or to null if either is refused. */
async function drawSource(signal) {
  try {
    const catalogue = await fetchCatalogue();
    signal.throwIfAborted();
    if (!state.source) {
      openExample(catalogue.examples[0]);
      return null;
    }
    if (!isDataReady(state)) showReadingStarted(catalogue);
    const data = await fetchData(state, catalogue).finally(() => {
      signal.throwIfAborted();
      showSource(catalogue, false);
    });
    showReading(data);
    showProblem(sourceProblem, state.readingProblem);
    return [data, catalogue];
  } catch (error) {
    signal.throwIfAborted();
    if (error instanceof Problem && error.status === 422) showReading(error);
    showProblem(sourceProblem, error);
    return null;
  }
}

/** The old forecast is hidden at once, so that it never stands under a new file's name. */
function showReadingStarted(catalogue) {
  pauseReplay();
  showSource(catalogue, true);
  showProblem(sourceProblem, null);
  showProblem(forecastProblem, null);
  hideReadingOfOtherSource(state.source);
  for (const id of ["workspace", "place", "overview", "navigation"]) byId(id).hidden = true;
  workspace.classList.add("unanswered");
}

async function drawOverview(data, signal) {
  const asked = state;
  if (!allIfReady(asked, data)) showProgress(0, data.series.length);
  const results = await fetchAll(asked, data, showProgress);
  signal.throwIfAborted();
  answered = { data, state: asked, results };
  showView(data, null, { isAnswered: true });
  showWarnings(showOverview(results, data));
  showHorizonOf(results.find(({ forecast }) => forecast)?.forecast);
  await showBacktest(data, null, signal);
}

async function drawPlace(data, catalogue, index, signal) {
  const asked = state;
  const show = (result, warnings) => {
    showView(data, index, { isAnswered: true });
    showPlace(result, data);
    showWarnings(warnings);
    showHorizonOf(result.forecast);
  };
  showPlaceFields(answered.results[index] ?? data.series[index] ?? {});
  const isOther = answered.index !== index;
  // The panels below the chart must not show one series' figures under another's name.
  byId("place").classList.toggle("partial", isOther);
  // The overview has all but the details, so a series of a large file opens without a wait.
  const brief = isOther && allIfReady(asked, data)?.[index];
  if (brief?.forecast) show(brief, [...data.warnings, ...brief.forecast.warnings]);
  const result = await fetchOne(asked, data, index);
  signal.throwIfAborted();
  answered.state = asked;
  show(result, result.forecast.warnings);
  const backtest = showBacktest(data, result, signal);
  const panels = showPlacePanels(result, data, catalogue, signal).then(() => {
    answered.index = index;
    byId("place").classList.remove("partial");
  });
  await Promise.all([panels, backtest]);
}

function showView(data, index, { isAnswered }) {
  byId("overview").hidden = index !== null || !isAnswered;
  byId("place").hidden = index === null;
  workspace.classList.toggle("unanswered", !isAnswered);
  showNavigation(data, answered.results);
  workspace.classList.remove("waiting");
  progress.hidden = true;
  if (isAnswered) showProblem(forecastProblem, null);
}

function showProgress(done, count) {
  const [words, bar] = progress.children;
  words.textContent = `Forecasting ${count.toLocaleString("en")} series`;
  // The places inform each other, so none is ready until all have been read.
  if (done) Object.assign(bar, { max: count, value: done });
  else bar.removeAttribute("value");
  progress.hidden = false;
}

/** Return a function that brings back the settings of the last answer, if they have changed. */
function undoOfLastChange() {
  const changed = ["settings", "labels", "overrides"].filter(
    (part) => answered.state && answered.state[part] !== state[part],
  );
  if (!changed.length) return undefined;
  return () => update(Object.fromEntries(changed.map((part) => [part, answered.state[part]])));
}

listenToSources();
listenToReading();
listenToNavigation();
listenToReplay();
listenToSettings();
listenToDownloads();
listenToList();
listenToPlace();
listenToBacktest();
onChange(draw);
draw();
