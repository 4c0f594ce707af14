// One series' forecast, in every panel.

import { Chart } from "../charts/chart.js";
import { forecastPicture } from "../charts/forecast.js";
import { showLegend } from "../charts/legend.js";
import { byId, showValue } from "../dom.js";
import { controlFor } from "../messages.js";
import { overrideOf, withOverride } from "../request.js";
import { state, update } from "../state.js";
import { exact, typedNumber } from "../words.js";
import { showHeadline } from "./headline.js";
import { showNumbers } from "./numbers.js";
import { listenToPapers, showPapers } from "./papers.js";
import { showRt } from "./rt.js";
import { chosenSignal, showSignals, showSplit } from "./inputs.js";
import { listenToWhatIf, showWhatIf } from "./what-if.js";

const FIGURES_OF_A_PLACE = ["capacity", "population"];

const chart = new Chart(byId("chart"));
/** The `group` and `location` of the series that the capacity and population fields stand for. */
let named;
let drawnCurves = [];

export function listenToPlace() {
  byId("place-fields").addEventListener("change", async ({ target: field }) => {
    await update({ overrides: withOverride(state, named, field.name, typedNumber(field.value)) });
    // On a phone the answer may be just off the screen. A user who has moved on is left alone.
    if ([field, document.body].includes(document.activeElement)) {
      document.querySelector(".figure-capacity")?.scrollIntoView({ block: "nearest" });
    }
  });
  listenToWhatIf();
  listenToPapers();
}

/** Show what the user has typed for a series. It needs no answer, so it stays after a refusal. */
export function showPlaceFields({ group, location }) {
  const isOther = named?.group !== group || named?.location !== location;
  named = { group, location };
  if (isOther) drawnCurves = [];
  const typed = overrideOf(state, named);
  for (const name of FIGURES_OF_A_PLACE) {
    const text = typeof typed[name] === "number" ? exact(typed[name]) : typed[name];
    if (isOther) Object.assign(controlFor(name), { value: text ?? "", placeholder: "" });
    else showValue(controlFor(name), text);
  }
}

export function showPlace(result, data) {
  const { forecast, series } = result;
  const given = {
    capacity: forecast.capacity?.value,
    population: series.population ?? data.defaults.population,
  };
  for (const [name, value] of Object.entries(given)) {
    const isTyped = overrideOf(state, named)[name];
    controlFor(name).placeholder = value && !isTyped ? `${exact(value)} in the data` : "Not given";
  }
  showHeadline(result);
  showNumbers(forecast);
  showSignals(forecast);
  showSplit(forecast);
  // The papers' new curves come later. The old ones stay until then, so that a replay does not blink.
  showChart(result, state.arePapersOpen ? drawnCurves : []);
}

/** Show the panels that need a request of their own. */
export function showPlacePanels(result, data, catalogue, signal) {
  const papers = showPapers(result, data, catalogue, signal).then((curves) => {
    if (curves.length || drawnCurves.length) showChart(result, curves);
  });
  return Promise.all([papers, showRt(result, data, signal), showWhatIf(result, data, signal)]);
}

function showChart(result, curves) {
  drawnCurves = curves;
  const picture = forecastPicture(result, {
    layers: state.layers,
    curves,
    signal: chosenSignal(result.forecast),
  });
  chart.show(picture);
  showLegend(byId("legend"), picture.keys);
}
