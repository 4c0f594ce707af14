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
import { listenToReading, showReading } from "./source/reading.js";
import { listenToSources, openExample, showSource } from "./source/source.js";
import { onChange, state, update } from "./state.js";
import { latestOnly } from "./tasks.js";
import { showWarnings } from "./warnings.js";

const [workspace, progress] = [byId("workspace"), byId("progress")];
const [sourceProblem, forecastProblem] = [byId("source-problem"), byId("forecast-problem")];

/** What was last drawn without a refusal: its `state`, its `data`, and its overview's `results`. */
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
    showProblem(forecastProblem, error, { undo: answered.state && undo });
  }
}

/** Resolve to the open data and the catalogue, or to nothing if either is refused. */
async function drawSource(signal) {
  try {
    const catalogue = await fetchCatalogue();
    signal.throwIfAborted();
    if (!state.source) return void openExample(catalogue.examples[0]);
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
  }
}

/** The old forecast is hidden at once, so that it never stands under a new file's name. */
function showReadingStarted(catalogue) {
  pauseReplay();
  showSource(catalogue, true);
  showProblem(sourceProblem, null);
  showProblem(forecastProblem, null);
  if (byId("reading").dataset.source !== String(state.source.id)) showReading(null);
  byId("reading").dataset.source = state.source.id;
  workspace.hidden =
    byId("place").hidden =
    byId("overview").hidden =
    byId("navigation").hidden =
      true;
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
  const show = (result) => {
    showView(data, index, { isAnswered: true });
    showPlace(result, data);
    showWarnings([...data.warnings, ...result.forecast.warnings]);
    showHorizonOf(result.forecast);
  };
  const known = answered.results[index] ?? data.series[index];
  showPlaceFields(known);
  // The overview has all but the details, so a series of a large file opens without a wait.
  const brief = byId("place").hidden && allIfReady(asked, data)?.[index];
  if (brief?.forecast) show(brief);
  const result = await fetchOne(asked, data, index);
  signal.throwIfAborted();
  answered.state = asked;
  show(result);
  await Promise.all([
    showPlacePanels(result, data, catalogue, signal),
    showBacktest(data, result, signal),
  ]);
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

function undo() {
  const { settings, labels, overrides, group, opened } = answered.state;
  update({ settings, labels, overrides, group, opened });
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
