// The what-if: its controls, and the server's scenario in a sentence and a chart.

import { orProblem, Problem } from "../api.js";
import { Chart, HEADROOM, largest, pointsOf } from "../charts/chart.js";
import { drawCapacity } from "../charts/marks.js";
import { dayOf } from "../dates.js";
import { byId, showValue } from "../dom.js";
import { controlFor, textOf } from "../messages.js";
import { showProblem } from "../problems.js";
import { fetchScenario } from "../results.js";
import { slide, state, update, updatePart } from "../state.js";
import { amount, percent, typedNumber } from "../words.js";

// The chart is at most this many times as tall as the forecast, so that the two lines stay apart.
const [MOST_TIMES_FOR_THE_LINE, MOST_TIMES_FOR_THE_BAND] = [10, 2];
const TYPED = ["from", "delay_days", "stay_days"];

const [panel, problem] = [byId("what-if"), byId("what-if-problem")];
const slider = controlFor("scenario.transmission");
const chart = new Chart(byId("what-if-chart"));

export function listenToWhatIf() {
  panel.addEventListener("toggle", () => {
    if (panel.open !== state.isWhatIfOpen) update({ isWhatIfOpen: panel.open });
  });
  slider.addEventListener("input", () => {
    slide({ scenario: { ...state.scenario, transmission: slider.valueAsNumber } });
    showTransmission();
  });
  for (const name of TYPED) {
    controlFor(`scenario.${name}`).addEventListener("change", ({ target: { value } }) =>
      updatePart("scenario", { [name]: name === "from" ? value || undefined : typedNumber(value) }),
    );
  }
}

export async function showWhatIf(result, data, signal) {
  panel.open = state.isWhatIfOpen;
  showTransmission();
  for (const name of TYPED) {
    // An open panel shows the server's default date, which comes with the answer.
    const isLeftAsItIs = name === "from" && panel.open && !state.scenario.from;
    if (!isLeftAsItIs) showValue(controlFor(`scenario.${name}`), state.scenario[name]);
  }
  controlFor("scenario.stay_days").closest(".field").hidden = result.forecast.target !== "active";
  if (!panel.open) {
    byId("what-if-answer").hidden = true;
    return showProblem(problem, null);
  }
  byId("what-if-answer").ariaBusy = "true";
  const answer = await orProblem(fetchScenario(state, data, result.index));
  signal.throwIfAborted();
  byId("what-if-answer").ariaBusy = "false";
  const isRefused = answer instanceof Problem;
  showProblem(problem, isRefused ? answer : null);
  byId("what-if-answer").hidden = isRefused;
  if (!isRefused) showScenario(answer, result.forecast);
}

function showTransmission() {
  const { transmission } = state.scenario;
  const size = `${percent(Math.abs(transmission - 1))} ${transmission < 1 ? "lower" : "higher"}`;
  slider.value = transmission;
  byId("transmission-text").textContent = slider.ariaValueText =
    transmission === 1 ? "unchanged" : size;
}

function showScenario({ scenario, warnings }, forecast) {
  showValue(controlFor("scenario.from"), scenario.from);
  for (const name of ["delay_days", "stay_days"])
    controlFor(`scenario.${name}`).placeholder = scenario[name] ?? "";
  byId("what-if-text").textContent = scenario.summary;
  const own = warnings.filter(({ code }) => code.startsWith("scenario_")).map((one) => textOf(one));
  const whose = scenario.is_interval_assumed
    ? ", which is only assumed: choose the disease under Settings"
    : "";
  const basis = `It takes ${amount(scenario.generation_days)} days from one case to the next${whose}.`;
  byId("what-if-basis").textContent = [basis, ...own].join(" ");
  chart.show(pictureOf(forecast, scenario));
}

function pictureOf({ as_of, forecast: rows, step, capacity }, scenario) {
  const [base, changed] = [rows, scenario.forecast].map((dated) => pointsOf(dated, "median"));
  const [low, high] = ["lower_80", "upper_80"].map((bound) => pointsOf(scenario.forecast, bound));
  const upTo = (points, times) =>
    Math.min(largest(points.values()), times * largest(base.values()));
  const tallest = Math.max(
    upTo(base, 1),
    upTo(changed, MOST_TIMES_FOR_THE_LINE),
    upTo(high, MOST_TIMES_FOR_THE_BAND),
  );
  const isCapacityNear = capacity && capacity.value < 2 * tallest;
  return {
    days: [dayOf(as_of), dayOf(rows.at(-1).date)],
    anchor: dayOf(as_of),
    step,
    highest: HEADROOM * Math.max(tallest, isCapacityNear ? capacity.value : 0) || 1,
    bands: [{ low, high, fill: "scenario-band" }],
    lines: [
      { points: base, stroke: "forecast", width: 2.5 },
      { points: changed, stroke: "scenario", width: 2.5, dash: [7, 4] },
    ],
    annotate(pen) {
      pen.divider(dayOf(scenario.from));
      if (isCapacityNear) drawCapacity(pen, capacity.value, "Capacity");
    },
    describe: (day) => [
      ["The forecast", amount(base.get(day))],
      ["With the change", amount(changed.get(day))],
    ],
  };
}
