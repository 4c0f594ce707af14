// The answer in words and figures, all as the server wrote them.

import { badgesOf } from "../badges.js";
import { dateIn } from "../dates.js";
import { byId, element, hint } from "../dom.js";

const FIRST_ROW = 4;
// These figures have a panel of their own.
const SHOWN_ELSEWHERE = ["alert", "rt"];

export function showHeadline(result) {
  const { forecast, view } = result;
  byId("title").textContent = view.title;
  byId("badges").replaceChildren(...badgesOf(result));
  byId("summary").textContent = forecast.summary;
  byId("alert-reason").textContent = view.alert ? forecast.alert.reason : "";
  byId("since-text").textContent = sinceInWords(forecast);
  byId("chart").ariaLabel = `Chart of ${view.title}`;
  const others = view.figures.filter(({ key }) => !SHOWN_ELSEWHERE.includes(key));
  const figures = [latestFigure(forecast, view), ...others].map(figure);
  byId("figures").replaceChildren(...figures.slice(0, FIRST_ROW));
  byId("more-figures").replaceChildren(...figures.slice(FIRST_ROW));
}

function latestFigure(forecast, { latest: value, change }) {
  const { step, target, latest } = forecast;
  const isMean = step === "day" && target !== "active";
  const name = `${isMean ? "7-day mean" : "Latest"}, ${dateIn(forecast, latest.date)}`;
  const notes = [
    change && `${change} in a ${step === "month" ? "month" : "week"}`,
    latest.is_estimated && "an estimate",
  ];
  return { key: "latest", name, value, note: notes.filter(Boolean).join("; ") };
}

function figure({ key, name, value, note }) {
  const detail = element("dd", {}, element("strong", {}, value), hint(note));
  return element("div", { className: `figure-${key}` }, element("dt", {}, name), detail);
}

function sinceInWords(forecast) {
  const { since } = forecast;
  if (!since) return "";
  return `Since ${dateIn(forecast, since.as_of)}: ${since.changes.join(" ") || "no status has changed."}`;
}
