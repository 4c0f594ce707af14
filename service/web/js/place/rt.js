// Rt over time, against 1.

import { fetchJson, orProblem, Problem } from "../api.js";
import { Chart, fanOf, HEADROOM, largest } from "../charts/chart.js";
import { dayOf } from "../dates.js";
import { byId } from "../dom.js";
import { seriesRequest } from "../request.js";
import { state } from "../state.js";
import { remembered } from "../tasks.js";
import { chance, range, twoPlaces } from "../words.js";

// The first estimates of an outbreak can be in the dozens, and would flatten all the others.
const HIGHEST_SHOWN = 8;
const NO_DISEASE =
  "Rt depends on the days from one case to the next. Choose the disease under Settings to see it.";

const chart = new Chart(byId("rt-chart"));
const fetchHistory = remembered((signal, body) => orProblem(fetchJson("rt", { body, signal })));

export async function showRt({ forecast, view, series }, data, signal) {
  const figure = view.figures.find(({ key }) => key === "rt");
  byId("rt").hidden = !forecast.rt;
  byId("rt-text").textContent = figure
    ? `Rt is about ${figure.value} (${figure.note}). The chance that it is above 1, so that ` +
      `infections are growing, is ${chance(forecast.rt.probability_above_1)}.`
    : NO_DISEASE;
  if (!figure) {
    byId("rt-figure").hidden = true;
    return;
  }

  const { horizon, ...body } = seriesRequest(state, data, series);
  const history = await fetchHistory(JSON.stringify(body), body);
  signal.throwIfAborted();
  const first = forecast.observed[0].date;
  const rows = history instanceof Problem ? [] : history.rt.filter((row) => row.date >= first);
  byId("rt-figure").hidden = rows.length < 2;
  if (rows.length < 2) return;
  byId("rt-caveat").hidden = !history.warnings.some(({ code }) => code === "overdispersed");
  chart.show(pictureOf(rows, forecast.rt, dayOf(forecast.as_of)));
}

function pictureOf(rows, now, anchor) {
  const { bands, median } = fanOf(rows);
  const days = [dayOf(rows[0].date), dayOf(rows.at(-1).date)];
  const usual = Math.min(largest(rows.map((row) => row.upper_50)), HIGHEST_SHOWN);
  return {
    days,
    anchor,
    highest: HEADROOM * Math.max(usual, now.upper_50, 1.5),
    bands,
    lines: [median],
    annotate(pen) {
      const [start, end] = days.map((day) => pen.at(day, 1));
      pen.line([start, end], "inflexion", { width: 1.5, dash: [6, 4] });
      const today = (value) => pen.at(days[1], value);
      pen.line([now.lower_80, now.upper_80].map(today), "ink", { width: 2 });
      pen.circles([today(now.median)], 4, { fill: "ink", stroke: "paper" });
    },
    describe(day) {
      const row = rows.find(({ date }) => dayOf(date) === day);
      return [
        ["Rt", twoPlaces(row.median)],
        ["95% range", range(row, 95, twoPlaces)],
      ];
    },
  };
}
