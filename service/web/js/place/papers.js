// The papers' curves. Each answers one "if", and none is fetched until the user opens the panel.

import { fetchJson, orProblem, Problem } from "../api.js";
import { pointsOf } from "../charts/chart.js";
import { byId, element, hint, replaceKeepingFocus } from "../dom.js";
import { textOf } from "../messages.js";
import { seriesRequest } from "../request.js";
import { state, update } from "../state.js";
import { remembered } from "../tasks.js";

const PAPERS = ["ebt", "art", "sir"];

const panel = byId("papers");

export function listenToPapers() {
  panel.addEventListener("toggle", () => {
    if (panel.open !== state.arePapersOpen) update({ arePapersOpen: panel.open });
  });
  panel.addEventListener("change", () =>
    update({ papers: [...panel.querySelectorAll(":checked")].map((box) => box.value) }),
  );
}

const fetchForecast = (signal, body) => orProblem(fetchJson("forecast", { body, signal }));
const fits = remembered(fetchForecast);
const paths = Object.fromEntries(PAPERS.map((name) => [name, remembered(fetchForecast)]));

/** Show each paper's result, and resolve to the ticked curves, each with its `points`. */
export async function showPapers(result, data, { models }, signal) {
  panel.open = state.arePapersOpen;
  if (!panel.open) return [];
  const body = seriesRequest(state, data, result.series);
  const alone = await fits(JSON.stringify(body), body);
  const papers = await Promise.all(
    PAPERS.map(async (name) => {
      const title = models.find((model) => model.name === name).condition;
      return { name, title, ...(await paperOf(name, alone, body)) };
    }),
  );
  signal.throwIfAborted();
  replaceKeepingFocus(byId("papers-list"), ...papers.flatMap(controlsOf));
  return papers.filter(({ name, points }) => points && state.papers.includes(name));
}

/** Resolve to a paper's `summary`, whether it `isDrawable`, and perhaps its `points`. */
async function paperOf(name, alone, body) {
  if (alone instanceof Problem) return { summary: textOf(alone.errors[0]) };
  const fit = alone.models[name];
  if (fit?.is_too_early) return { summary: fit.summary };
  const points = fit && ownCurve(name, alone);
  if (points) return { summary: fit.summary, isDrawable: true, points };
  // The fitted curve is missing or in another unit, but the same model can forecast the target.
  const asked = { ...body, model: name, detail: "brief" };
  const path = await paths[name](JSON.stringify(asked), asked);
  if (path instanceof Problem) return { summary: fit?.summary ?? textOf(path.errors[0]) };
  return {
    summary: fit?.summary ?? "",
    isDrawable: true,
    points: pointsOf(path.forecast, "median"),
  };
}

function ownCurve(name, { models, target, step }) {
  const { curve } = models[name];
  if (!curve) return null;
  if (name === "ebt") return pointsOf(curve, "value");
  if (name === "art") return target === "new_cases" ? pointsOf(curve, "new_cases") : null;
  if (target === "active") return pointsOf(curve, "active");
  return step === "day" ? pointsOf(curve.slice(1), "new_cases") : null;
}

function controlsOf({ name, title, summary, isDrawable }) {
  const checked = Boolean(isDrawable) && state.papers.includes(name);
  const box = element("input", {
    type: "checkbox",
    id: `paper-${name}`,
    value: name,
    checked,
    disabled: !isDrawable,
  });
  const key = element("i", { className: `key ${name}` });
  return [element("label", { className: "check" }, box, key, title), hint(summary)];
}
